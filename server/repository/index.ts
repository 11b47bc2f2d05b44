import { dirname, join } from "node:path";
import { LRUCache } from "lru-cache";
import type { HashAlgorithm } from "../formats/hash.ts";
import type { IndexEntry } from "../formats/index/entry.ts";
import type { IndexEntries } from "../formats/index/entry-table.ts";
import { IndexFile } from "../formats/index/index-file.ts";
import { MergedEntries } from "../formats/index/split-index.ts";
import { firstWhere } from "../formats/source.ts";
import { DamageError, inFile, orError } from "./errors.ts";
import { readFile, statOf } from "./files.ts";
import { Derived } from "./freshness.ts";

/** An index as git sees it: for a split one, with its shared index merged in. */
export class Index {
  readonly entries: IndexEntries;
  readonly sharedPath: string | undefined;
  /** Why the shared index could not be merged. The entries are then those of this file alone. */
  readonly sharedError: Error | undefined;

  constructor(
    readonly path: string,
    readonly file: IndexFile,
    /** An entry whose file was changed at this time or later may look unchanged to `stat`. */
    readonly writtenAtMs: number,
    uses: (path: string) => string,
  ) {
    this.entries = file.entries;
    const { link } = file.extensions;
    if (!link?.sharedFile) return;
    const sharedPath = join(dirname(path), link.sharedFile);
    this.sharedPath = sharedPath;
    const merged = orError(() => {
      const bytes = readFile(uses(sharedPath));
      if (!bytes) throw new DamageError(sharedPath, "is missing, and this split index keeps most of its entries there");
      const shared = new IndexFile(bytes, file.hash);
      const [problem] = shared.problems;
      if (problem) throw new DamageError(sharedPath, problem.message, problem.offset);
      return inFile(path, () => new MergedEntries(file.entries, shared.entries, link));
    });
    if (merged instanceof Error) this.sharedError = merged;
    else this.entries = merged;
  }

  /** An entry by its position in this file, rather than in the merged list. */
  storedEntryAt(position: number): IndexEntry {
    return this.entries instanceof MergedEntries ? this.entries.ownEntryAt(position) : this.entries.entryAt(position);
  }

  /** The position of the first entry whose path is not before this one. */
  firstFrom(path: Buffer): number {
    return firstWhere(this.entries.count, (position) => Buffer.compare(this.entries.pathAt(position), path) >= 0);
  }

  /** One entry, or one for each stage of a conflict. */
  entriesFor(path: Buffer): IndexEntry[] {
    const found: IndexEntry[] = [];
    for (let at = this.firstFrom(path); at < this.entries.count && this.entries.pathAt(at).equals(path); at++) {
      found.push(this.entries.entryAt(at));
    }
    return found;
  }
}

const indexes = new LRUCache<string, Derived<Index | undefined>>({ maxSize: 192 * 1024 * 1024 });

export function loadIndex(path: string, hash: HashAlgorithm): Index | undefined {
  const key = `${hash.name}:${path}`;
  const derived =
    indexes.get(key) ??
    new Derived((uses) => {
      const writtenAtMs = statOf(uses(path))?.mtimeMs ?? 0;
      const bytes = readFile(path);
      return bytes && new Index(path, new IndexFile(bytes, hash), writtenAtMs, uses);
    });
  const index = derived.value;
  indexes.set(key, derived, { size: Math.min((index?.file.bytes.length ?? 0) + 1024, indexes.maxSize) });
  return index;
}
