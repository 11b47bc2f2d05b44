import type { Reader } from "../reader.ts";
import { asText } from "../values.ts";
import { type CacheTreeNode, readCacheTree } from "./cache-tree.ts";
import { readEndOfIndexEntry } from "./end-of-index-entry.ts";
import { readEntryOffsetTable } from "./entry-offset-table.ts";
import type { EntryTable } from "./entry-table.ts";
import { readFsMonitor } from "./fs-monitor.ts";
import { type ResolvedStage, readResolveUndo } from "./resolve-undo.ts";
import { readSplitLink, type SplitLink } from "./split-index.ts";
import { type CachedFolder, readUntrackedCache } from "./untracked-cache.ts";

export interface Extensions {
  /** In the order of the file. */
  present: { signature: string; title: string; offset: number }[];
  cacheTree?: CacheTreeNode[];
  link?: SplitLink;
  resolveUndo?: ResolvedStage[];
  untrackedCache?: CachedFolder[];
}

interface Extension {
  title: string;
  read(reader: Reader, found: Extensions, entries: EntryTable): void;
}

const EXTENSIONS: Record<string, Extension> = {
  TREE: { title: "cache tree", read: (reader, found) => Object.assign(found, { cacheTree: readCacheTree(reader) }) },
  link: { title: "split index", read: (reader, found) => Object.assign(found, { link: readSplitLink(reader) }) },
  REUC: {
    title: "resolve undo",
    read: (reader, found) => Object.assign(found, { resolveUndo: readResolveUndo(reader) }),
  },
  UNTR: {
    title: "untracked cache",
    read: (reader, found) => Object.assign(found, { untrackedCache: readUntrackedCache(reader) }),
  },
  FSMN: {
    title: "file system monitor",
    read: (reader, { link }, entries) => readFsMonitor(reader, link ? undefined : entries),
  },
  IEOT: { title: "index entry offset table", read: (reader, _, entries) => readEntryOffsetTable(reader, entries) },
  EOIE: {
    title: "end of index entry",
    read(reader, { present }, entries) {
      if (reader.end + reader.hash.size < reader.source.size) reader.fail("has an EOIE extension that is not the last");
      const earlier = present.slice(0, -1).map(({ offset }) => offset);
      readEndOfIndexEntry(reader, entries.offsetAt(entries.count), earlier);
    },
  },
  sdir: { title: "sparse directory entries", read: () => {} },
};

/** Everything between the entries and the checksum. Each is a signature, a size and that many bytes. */
export function readExtensions(reader: Reader, entries: EntryTable): Extensions {
  const found: Extensions = { present: [] };
  while (reader.remaining >= 8 + reader.hash.size) {
    const offset = reader.offset;
    const signature = reader.peek(4).toString("latin1");
    const extension = EXTENSIONS[signature];
    const title = extension?.title ?? "unknown";
    found.present.push({ signature, title, offset });
    reader.heading(1, () => [`Extension ${asText(reader.peek(4))}: ${title}`]);
    const name = asText(reader.bytes(4, "Extension signature", asText));
    const size = reader.u32("Extension size");
    if (size > reader.remaining - reader.hash.size)
      reader.fail(`ends inside the extension ${name}, or lacks its checksum`);
    // A capital first letter means that a reader may ignore the extension.
    if (!extension && !/^[A-Z]/.test(signature))
      reader.problem(`needs the extension ${name}, which is not known`, offset);
    reader.within(size, "Extension data", () => {
      if (!extension) return;
      extension.read(reader, found, entries);
      if (reader.remaining > 0) reader.fail(`has stray bytes at the end of the extension ${name}`);
    });
  }
  return found;
}
