import type { Reader } from "../reader.ts";
import { asText } from "../values.ts";
import { type CacheTreeNode, readCacheTree } from "./cache-tree.ts";
import { readSplitLink, type SplitLink } from "./split-index.ts";

export interface Extensions {
  /** In the order of the file. */
  present: { signature: string; title: string; offset: number }[];
  cacheTree?: CacheTreeNode[];
  link?: SplitLink;
}

interface Extension {
  title: string;
  read(reader: Reader, found: Extensions): void;
}

const EXTENSIONS: Record<string, Extension> = {
  TREE: { title: "cache tree", read: (reader, found) => Object.assign(found, { cacheTree: readCacheTree(reader) }) },
  link: { title: "split index", read: (reader, found) => Object.assign(found, { link: readSplitLink(reader) }) },
  sdir: { title: "sparse directory entries", read: () => {} },
};

/** Everything between the entries and the checksum. Each is a signature, a size and that many bytes. */
export function readExtensions(reader: Reader): Extensions {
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
    reader.within(size, "Extension data", () => extension?.read(reader, found));
  }
  return found;
}
