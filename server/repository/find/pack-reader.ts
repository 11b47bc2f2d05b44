import { type GitObject, OBJECT_TYPES, type ObjectType } from "../../formats/object/object.ts";
import { isDelta } from "../../formats/pack/entry.ts";
import { readIdx } from "../../formats/pack/idx.ts";
import { Reader } from "../../formats/reader.ts";
import { bufferSource } from "../../formats/source.ts";
import { DamageError, FileGoneError, ifSound, inFile, orError } from "../errors.ts";
import type { Job } from "../job.ts";
import { applyEntry, type Pack } from "../objects/pack.ts";
import { type Forest, NONE, planForest } from "../verify/forest.ts";
import { Threads } from "../verify/threads.ts";
import type { Links } from "./links.ts";

/** The delta trees of a larger pack are worked out on a worker, since parts of that cannot pause. */
const MOST_PLANNED_HERE = 50_000;
const MOST_SPARE = 8;
const LARGEST_SPARE = 1024 * 1024;

/** A pack's commits, trees and tags, by their position in the file. */
export interface PackPlan extends Pick<Forest, "offsets" | "bases" | "firstDelta" | "nextDelta"> {
  /** A place in `OBJECT_TYPES`; -1 for a blob, and for an entry that cannot be built. */
  types: Int8Array;
  /** As `Links` numbers them. */
  numbers: Int32Array;
  errors: Error[];
}

async function forestOf({ path, hash, idx }: Pack, job: Job): ReturnType<typeof planForest> {
  if (idx.count <= MOST_PLANNED_HERE) return planForest({ path, hash }, job);
  const threads = new Threads(job, true);
  try {
    return await threads.watch(threads.run("planForest", { path, hash }), () => ["Reading a pack's entries", 0, 0]);
  } finally {
    await threads.close();
  }
}

export async function planPack(pack: Pack, links: Links, job: Job): Promise<PackPlan | Error> {
  const { forest, faults } = await forestOf(pack, job);
  const errors = faults.kept.map(({ path, message, offset }) => new DamageError(path, message, offset));
  if (!forest) return errors[0] ?? new FileGoneError(pack.path);
  const { offsets, bases, firstDelta, nextDelta, idxPositions } = forest;
  const idx = Buffer.from(forest.idx);
  const { idsAt, version } = readIdx(new Reader(bufferSource(idx), pack.hash));
  const rowSize = pack.hash.size + (version === 1 ? 4 : 0);
  const types = new Int8Array(bases.length).fill(-1);
  const numbers = new Int32Array(bases.length);
  let done = 0;
  for (let root = 0; root < bases.length; root++) {
    if (bases[root] !== NONE) continue;
    const entry = ifSound(() => pack.entryAt(offsets[root] ?? 0));
    if (++done % 256 === 0 && job.isDue) await job.pause("Listing objects", root, bases.length);
    if (!entry || isDelta(entry) || entry.kind === "blob") continue;
    const pending = [root];
    for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
      types[at] = OBJECT_TYPES.indexOf(entry.kind);
      numbers[at] = links.numberAt(idx, idsAt + (idxPositions[at] ?? 0) * rowSize);
      for (let delta = firstDelta[at] ?? NONE; delta !== NONE; delta = nextDelta[delta] ?? NONE) pending.push(delta);
      if (++done % 256 === 0 && job.isDue) await job.pause("Listing objects", root, bases.length);
    }
  }
  return { offsets, bases, firstDelta, nextDelta, types, numbers, errors };
}

export interface ObjectVisitor {
  /** Hears of each commit, tree and tag, and says whether it has to be read. */
  wants(object: number, type: ObjectType): boolean;
  /** The content is only good during the call. */
  take(object: number, read: GitObject | Error): void;
}

/** Builds the objects that are wanted, each from its base, so that no entry is inflated twice. */
export async function readPack(pack: Pack, plan: PackPlan, visitor: ObjectVisitor, job: Job): Promise<void> {
  const { offsets, bases, firstDelta, nextDelta, types, numbers } = plan;
  const needed = new Uint8Array(bases.length);
  let total = 0;
  for (let position = 0; position < bases.length; position++) {
    if (position % 256 === 0 && job.isDue) await job.pause("Listing objects", position, bases.length);
    const type = OBJECT_TYPES[types[position] ?? -1];
    if (!type || !visitor.wants(numbers[position] ?? 0, type)) continue;
    for (let at = position; at >= 0 && !needed[at]; at = bases[at] ?? NONE, total++) needed[at] = 1;
  }
  const firstNeeded = (from = NONE) => {
    let at = from;
    while (at !== NONE && !needed[at]) at = nextDelta[at] ?? NONE;
    return at;
  };
  const spare: ArrayBufferLike[] = [];
  const allocate = (size: number) => {
    const memory = spare.pop();
    return Buffer.from(memory && memory.byteLength >= size ? memory : new ArrayBuffer(size + (size >> 2)), 0, size);
  };
  /** Only what a delta built is in memory of our own. */
  const release = (position: number, content: Buffer) => {
    if (bases[position] !== NONE && spare.length < MOST_SPARE && content.length < LARGEST_SPARE)
      spare.push(content.buffer);
  };
  const build = (position: number, base: Buffer | undefined) => {
    const entry = pack.entryAt(offsets[position] ?? 0);
    return base && isDelta(entry) ? applyEntry(base, pack.inflate(entry), entry, allocate) : pack.inflate(entry);
  };
  let done = 0;
  for (let root = 0; root < bases.length; root++) {
    const type = needed[root] && bases[root] === NONE ? OBJECT_TYPES[types[root] ?? -1] : undefined;
    if (!type) continue;
    const pending: { position: number; base?: Buffer }[] = [{ position: root }];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { position, base } = next;
      const content = orError(() => inFile(pack.path, () => build(position, base)));
      if (content instanceof FileGoneError) throw content;
      visitor.take(numbers[position] ?? 0, content instanceof Error ? content : { type, content });
      const sibling = firstNeeded(nextDelta[position]);
      if (sibling !== NONE) pending.push({ position: sibling, base });
      else if (base) release(bases[position] ?? 0, base);
      if (!(content instanceof Error)) {
        const delta = firstNeeded(firstDelta[position]);
        if (delta === NONE) release(position, content);
        else pending.push({ position: delta, base: content });
      }
      done++;
      if (job.isDue) await job.pause("Reading what objects point at", done, total);
    }
  }
}
