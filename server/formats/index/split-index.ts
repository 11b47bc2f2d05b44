import { type Ewah, readEwah, setBits } from "../ewah.ts";
import { isNullId, type ObjectId } from "../hash.ts";
import { FormatError } from "../problem.ts";
import type { Reader } from "../reader.ts";
import { firstWhere } from "../source.ts";
import type { IndexEntry } from "./entry.ts";
import type { EntryTable, IndexEntries } from "./entry-table.ts";

export interface SplitLink {
  offset: number;
  /** The file that holds most entries. Absent if none is needed. */
  sharedFile: string | undefined;
  deleted?: Ewah;
  replaced?: Ewah;
}

/** link: names a shared index, and says which of its entries are deleted or replaced. */
export function readSplitLink(reader: Reader): SplitLink {
  const offset = reader.offset;
  const fileOf = (checksum: string) => (isNullId(checksum) ? undefined : `sharedindex.${checksum}`);
  const checksum = reader.objectId("Shared index", (text) => {
    const file = fileOf(text);
    return file ? { text: file, link: { kind: "file", file } } : "none";
  });
  const sharedFile = fileOf(checksum);
  if (reader.remaining === 0) return { offset, sharedFile };
  reader.heading(2, "Deleted entries of the shared index");
  const deleted = readEwah(reader);
  reader.heading(2, "Replaced entries of the shared index");
  return { offset, sharedFile, deleted, replaced: readEwah(reader) };
}

/** The entries of a split index and of its shared index, as the one list that git makes of them. */
export class MergedEntries implements IndexEntries {
  readonly count: number;
  /** For each merged entry: its position in the shared index, or the complement of its position in the split one. */
  private readonly origins: Int32Array;
  /** The split index starts with replacements, which have no path. These are the shared entries that they replace. */
  private readonly replaced: number[];

  constructor(
    private readonly own: EntryTable,
    private readonly shared: EntryTable,
    link: SplitLink,
  ) {
    const bitsOf = (bitmap: Ewah | undefined) => (bitmap ? [...setBits(bitmap, shared.count + 1)] : []);
    const deleted = new Set(bitsOf(link.deleted));
    this.replaced = bitsOf(link.replaced);
    if (this.replaced.length > own.count || deleted.has(shared.count) || this.replaced.at(-1) === shared.count) {
      throw new FormatError(link.offset, "deletes or replaces entries that are not there");
    }
    const origins = new Int32Array(shared.count + own.count);
    let count = 0;
    let next = 0;
    let replacement = 0;
    const takeSharedUpTo = (end: number) => {
      for (; next < end; next++) {
        while ((this.replaced[replacement] ?? Infinity) < next) replacement++;
        if (!deleted.has(next)) origins[count++] = this.replaced[replacement] === next ? ~replacement : next;
      }
    };
    for (let added = this.replaced.length; added < own.count; added++) {
      const order = (position: number) =>
        Buffer.compare(shared.pathAt(position), own.pathAt(added)) || shared.stageAt(position) - own.stageAt(added);
      takeSharedUpTo(firstWhere(shared.count, (position) => order(position) >= 0));
      if (next < shared.count && order(next) === 0) next++;
      origins[count++] = ~added;
    }
    takeSharedUpTo(shared.count);
    this.count = count;
    this.origins = origins.subarray(0, count);
  }

  /** An entry of the split index by its position in that file, with its path filled in. */
  ownEntryAt(position: number): IndexEntry {
    return { ...this.own.entryAt(position), path: this.ownPathAt(position) };
  }

  entryAt(position: number): IndexEntry {
    const origin = this.origins[position] ?? 0;
    return origin < 0 ? this.ownEntryAt(~origin) : this.shared.entryAt(origin);
  }

  pathAt(position: number): Buffer {
    const origin = this.origins[position] ?? 0;
    return origin < 0 ? this.ownPathAt(~origin) : this.shared.pathAt(origin);
  }

  positionOfId(id: ObjectId): number | undefined {
    const origins = new Set([...this.shared.positionsOfId(id), ...[...this.own.positionsOfId(id)].map((own) => ~own)]);
    const position = origins.size > 0 ? this.origins.findIndex((origin) => origins.has(origin)) : -1;
    return position < 0 ? undefined : position;
  }

  private ownPathAt(position: number): Buffer {
    const replaced = this.replaced[position];
    return replaced === undefined ? this.own.pathAt(position) : this.shared.pathAt(replaced);
  }
}
