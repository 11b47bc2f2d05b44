import { closeSync } from "node:fs";
import { dirname, join } from "node:path";
import { LRUCache } from "lru-cache";
import type { HashAlgorithm } from "../formats/hash.ts";
import type { IndexEntry } from "../formats/index/entry.ts";
import type { IndexEntries } from "../formats/index/entry-table.ts";
import { IndexFile } from "../formats/index/index-file.ts";
import { MergedEntries } from "../formats/index/split-index.ts";
import { checkFitsInMemory } from "../formats/limits.ts";
import { firstWhere } from "../formats/source.ts";
import { DamageError, FileGoneError, ifSound, inFile, orError } from "./errors.ts";
import { FileSource } from "./file-source.ts";
import { openFile, readFile, readInto, statOf } from "./files.ts";
import { Derived } from "./freshness.ts";
import type { Job } from "./job.ts";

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
      const shared = openIndexFile(uses(sharedPath), file.hash);
      if (!shared)
        throw new DamageError(sharedPath, "is missing, and this split index keeps most of its entries there");
      const [problem] = shared.problems;
      if (problem) throw new DamageError(sharedPath, problem.message, problem.offset);
      return inFile(path, () => new MergedEntries(file.entries, shared.entries, link));
    });
    if (merged instanceof Error) this.sharedError = merged;
    else this.entries = merged;
  }

  /** Why entries may be lacking. It spares a file whose entries all read the check of its checksum. */
  get unreadable(): Error | undefined {
    const { entries } = this.file;
    const problem = entries.count === 0 ? this.file.problems[0] : entries.problem;
    return problem ? new DamageError(this.path, problem.message, problem.offset) : this.sharedError;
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

/** A larger index stays on disk, and only the places of its entries are kept. */
const LARGEST_IN_MEMORY = 4 * 1024 * 1024;
const SKIMMED_AT_ONCE = 10_000;

export function isLargeIndex(path: string): boolean {
  return (statOf(path)?.size ?? 0) > LARGEST_IN_MEMORY;
}

function openIndexFile(path: string, hash: HashAlgorithm): IndexFile | undefined {
  if (!isLargeIndex(path)) {
    const bytes = readFile(path);
    return bytes && new IndexFile(bytes, hash);
  }
  const source = FileSource.open(path);
  checkFitsInMemory(source.size, path);
  const fill = (buffer: Buffer, offset: number) => {
    const file = openFile(path);
    try {
      if (!file || !source.isCurrent) throw new FileGoneError(path);
      return readInto(buffer, path, file.descriptor, offset);
    } finally {
      if (file) closeSync(file.descriptor);
    }
  };
  return new IndexFile({ size: source.size, read: (offset, length) => source.read(offset, length), fill }, hash);
}

/** The file comes before its `Index`, so that its entries can be found a few at a time. */
interface Slot {
  file: Derived<IndexFile | undefined>;
  index: Derived<Index | undefined>;
}

const slots = new LRUCache<string, Slot>({ maxSize: 192 * 1024 * 1024 });

function slotOf(path: string, hash: HashAlgorithm): Slot {
  const key = `${hash.name}:${path}`;
  const known = slots.get(key);
  if (known) return known;
  const file = new Derived((uses) => openIndexFile(uses(path), hash));
  const index = new Derived((uses) => {
    const writtenAtMs = statOf(uses(path))?.mtimeMs ?? 0;
    const { value } = file;
    return value && new Index(path, value, writtenAtMs, uses);
  });
  slots.set(key, { file, index }, { size: Math.min((statOf(path)?.size ?? 0) + 1024, slots.maxSize) });
  return { file, index };
}

export function loadIndex(path: string, hash: HashAlgorithm): Index | undefined {
  return slotOf(path, hash).index.value;
}

/** Does the slow part of `loadIndex`, and shares the thread meanwhile. Faults are left to `loadIndex`. */
export async function readIndexAhead(path: string, hash: HashAlgorithm, job: Job): Promise<void> {
  if (!isLargeIndex(path)) return;
  // A file that git has only just written is not trusted to be the same at its next use, and so gets a second round.
  for (let round = 0; round < 2; round++) {
    const file = ifSound(() => slotOf(path, hash).file.value);
    while (ifSound(() => file?.skim(SKIMMED_AT_ONCE)) === false) if (job.isDue) await job.pause();
  }
}
