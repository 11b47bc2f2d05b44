import { readFile as readInBackground } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { LRUCache } from "lru-cache";
import type { HashAlgorithm } from "../formats/hash.ts";
import type { IndexEntry } from "../formats/index/entry.ts";
import type { IndexEntries } from "../formats/index/entry-table.ts";
import { IndexFile } from "../formats/index/index-file.ts";
import { MergedEntries } from "../formats/index/split-index.ts";
import { LIMITS } from "../formats/limits.ts";
import { firstWhere } from "../formats/source.ts";
import { DamageError, inFile, orError } from "./errors.ts";
import { osPath, readFile, statOf } from "./files.ts";
import { Derived, stampOf } from "./freshness.ts";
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

/** Reading a larger index in one go would hold the thread for too long. */
const LARGEST_READ_AT_ONCE = 16 * 1024 * 1024;
const SKIMMED_AT_ONCE = 10_000;

interface Slot {
  index: Derived<Index | undefined>;
  /** The version of the file that was read last. */
  read?: { stamp: string; file: IndexFile | undefined };
  /** Shared by the requests that come while the file is being read ahead. */
  reading?: Promise<void>;
}

const slots = new LRUCache<string, Slot>({ maxSize: 192 * 1024 * 1024 });

function slotOf(path: string, hash: HashAlgorithm, size: number): Slot {
  const key = `${hash.name}:${path}`;
  const slot: Slot = slots.get(key) ?? {
    index: new Derived((uses) => {
      const writtenAtMs = statOf(uses(path))?.mtimeMs ?? 0;
      const stamp = stampOf(path);
      if (slot.read?.stamp !== stamp) {
        const bytes = readFile(path);
        slot.read = { stamp, file: bytes && new IndexFile(bytes, hash) };
      }
      return slot.read.file && new Index(path, slot.read.file, writtenAtMs, uses);
    }),
  };
  // The cache takes a new size only with a new entry.
  slots.delete(key);
  slots.set(key, slot, { size: Math.min(size + 1024, slots.maxSize) });
  return slot;
}

export function loadIndex(path: string, hash: HashAlgorithm): Index | undefined {
  return slotOf(path, hash, statOf(path)?.size ?? 0).index.value;
}

/** Does the slow part of `loadIndex` for a large file, and shares the thread meanwhile. Faults are left to `loadIndex`. */
export async function readIndexAhead(path: string, hash: HashAlgorithm, job: Job): Promise<void> {
  const size = statOf(path)?.size ?? 0;
  if (size <= LARGEST_READ_AT_ONCE || size > LIMITS.bytesInMemory) return;
  const slot = slotOf(path, hash, size);
  const read = async (stamp: string) => {
    const bytes = await promisify(readInBackground)(osPath(path)).catch(() => undefined);
    if (bytes) slot.read = { stamp, file: new IndexFile(bytes, hash) };
  };
  // The first reading is in vain if git was only just writing the file.
  for (let tries = 0; tries < 2 && slot.read?.stamp !== stampOf(path); tries++) {
    slot.reading ??= read(stampOf(path)).finally(() => (slot.reading = undefined));
    await slot.reading;
  }
  while (slot.read?.file?.skim(SKIMMED_AT_ONCE) === false) if (job.isDue) await job.pause();
}
