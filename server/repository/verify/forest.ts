import type { HashAlgorithm } from "../../formats/hash.ts";
import { entryAt, isDelta, PACK_HEADER_SIZE } from "../../formats/pack/entry.ts";
import { Idx } from "../../formats/pack/idx.ts";
import { type ByteSource, bufferSource, firstWhere } from "../../formats/source.ts";
import { grouped } from "../../formats/text.ts";
import { FileSource } from "../file-source.ts";
import type { Job } from "../job.ts";
import { Pack, siblingOf } from "../objects/pack.ts";
import { packOrder } from "../objects/pack-order.ts";
import { type FileToCheck, READ_STEP } from "./checksums.ts";
import { addFault, entryFault, type Fault, type Faults, faultOf, noFaults } from "./faults.ts";

export const NONE = -1;
/** In place of a base: the entry's header cannot be read. */
export const UNREADABLE = -2;

/** A pack's entries as trees of deltas, in memory that threads share. A position counts entries in the file's order. */
export interface Forest {
  path: string;
  hash: HashAlgorithm;
  idx: SharedArrayBuffer;
  /** One more than there are entries: the last is where the trailer starts. */
  offsets: Float64Array;
  idxPositions: Int32Array;
  /** Negative for the root of a tree: a whole object, or an entry that cannot be built. */
  bases: Int32Array;
  firstDelta: Int32Array;
  /** The next delta on the same base. The one with most below it is last, so that few bases are held at a time. */
  nextDelta: Int32Array;
  /** The largest size that an entry's header gives. */
  largest: number;
}

function sharedIntegers(count: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(count * 4)).fill(NONE);
}

async function sharedCopy(source: ByteSource, job: Job): Promise<SharedArrayBuffer> {
  const copy = Buffer.from(new SharedArrayBuffer(source.size));
  for (let at = 0; at < source.size; at += READ_STEP) {
    source.read(at, READ_STEP).copy(copy, at);
    if (job.isDue) await job.pause();
  }
  return copy.buffer;
}

/** Reads the idx and each entry's header. There is no forest if the idx cannot be read. */
export async function planForest({ path, hash }: FileToCheck, job: Job): Promise<{ forest?: Forest; faults: Faults }> {
  const faults = noFaults();
  const idxPath = siblingOf(path, "idx");
  try {
    const idxSource = FileSource.open(idxPath);
    const idx = await sharedCopy(idxSource, job);
    const pack = new Pack(FileSource.open(path), new Idx(bufferSource(Buffer.from(idx)), hash), idxSource, hash);
    const order = await packOrder(pack, job);
    const { size } = pack.source;
    const count = firstWhere(order.count, (position) => order.offsetAt(position) >= size);
    const forest: Forest = {
      path,
      hash,
      idx,
      offsets: new Float64Array(new SharedArrayBuffer((count + 1) * 8)),
      idxPositions: sharedIntegers(count),
      bases: sharedIntegers(count),
      firstDelta: sharedIntegers(count),
      nextDelta: sharedIntegers(count),
      largest: 0,
    };
    forest.offsets.set(order.offsets.subarray(0, count));
    forest.offsets[count] = size - hash.size;
    forest.idxPositions.set(order.idxPositions.subarray(0, count));
    for (const fault of extentFaults(forest, size, order.count - count)) addFault(faults, fault);
    await findBases(forest, pack, faults, job);
    linkDeltas(forest, faults);
    return { forest, faults };
  } catch (error) {
    addFault(faults, faultOf(error, idxPath));
    return { faults };
  }
}

function* extentFaults({ path, offsets }: Forest, size: number, beyond: number): Generator<Fault> {
  if ((offsets[0] ?? 0) > PACK_HEADER_SIZE) {
    const message = `the idx lists no entry at offset ${PACK_HEADER_SIZE}, where the pack's header ends`;
    yield { path, offset: PACK_HEADER_SIZE, message, idxOffset: 0 };
  }
  if (beyond > 0) {
    const message = `the pack ends at byte ${grouped(size)}, before ${grouped(beyond)} of the entries that the idx lists`;
    yield { path, offset: size, message, idxOffset: 0 };
  }
}

async function findBases(forest: Forest, pack: Pack, faults: Faults, job: Job): Promise<void> {
  const { path, hash, offsets, bases } = forest;
  const source = readingAhead(pack.source);
  for (let position = 0; position < bases.length; position++) {
    if (position % 256 === 0 && job.isDue) await job.pause();
    const offset = offsets[position] ?? 0;
    bases[position] = UNREADABLE;
    try {
      const entry = entryAt(source, offset, hash);
      bases[position] = NONE;
      forest.largest = Math.max(forest.largest, entry.size);
      if (!isDelta(entry)) continue;
      const baseOffset = pack.baseOffsetOf(entry);
      const base = firstWhere(bases.length, (candidate) => (offsets[candidate] ?? 0) >= baseOffset);
      if (base < bases.length && offsets[base] === baseOffset) bases[position] = base;
      else {
        const what = `has its base at offset ${grouped(baseOffset)}, where no entry starts`;
        addFault(faults, entryFault(path, offset, what));
      }
    } catch (error) {
      addFault(faults, faultOf(error, path));
    }
  }
}

/** For many small reads that only go forwards. */
function readingAhead(source: ByteSource): ByteSource {
  let start = 0;
  let held: Buffer = Buffer.alloc(0);
  return {
    size: source.size,
    read(offset, length) {
      if (offset + length > start + held.length) [start, held] = [offset, source.read(offset, 64 * 1024)];
      return held.subarray(offset - start, offset - start + length);
    },
  };
}

/** How many entries each one's tree holds, summed from the leaves up. What that never reaches is in a circle, and is cut loose. */
function weigh({ path, offsets, bases }: Forest, faults: Faults): Int32Array {
  const weights = new Int32Array(bases.length).fill(1);
  const waiting = new Int32Array(bases.length);
  for (const base of bases) if (base >= 0) waiting[base] = (waiting[base] ?? 0) + 1;
  for (let leaf = 0; leaf < bases.length; leaf++) {
    for (let at = leaf; waiting[at] === 0; ) {
      waiting[at] = NONE;
      const base = bases[at] ?? NONE;
      if (base < 0) break;
      weights[base] = (weights[base] ?? 0) + (weights[at] ?? 0);
      waiting[base] = (waiting[base] ?? 0) - 1;
      at = base;
    }
  }
  for (let position = 0; position < bases.length; position++) {
    if (waiting[position] === NONE) continue;
    bases[position] = NONE;
    addFault(faults, entryFault(path, offsets[position] ?? 0, "is, through other deltas, its own base"));
  }
  return weights;
}

function linkDeltas(forest: Forest, faults: Faults): void {
  const { bases, firstDelta, nextDelta } = forest;
  const weights = weigh(forest, faults);
  for (let position = 0; position < bases.length; position++) {
    const base = bases[position] ?? NONE;
    if (base < 0) continue;
    const heaviest = firstDelta[base] ?? NONE;
    if (heaviest === NONE || (weights[position] ?? 0) >= (weights[heaviest] ?? 0)) firstDelta[base] = position;
  }
  const heaviest = firstDelta.slice();
  for (let position = bases.length - 1; position >= 0; position--) {
    const base = bases[position] ?? NONE;
    if (base < 0 || heaviest[base] === position) continue;
    nextDelta[position] = firstDelta[base] ?? NONE;
    firstDelta[base] = position;
  }
}
