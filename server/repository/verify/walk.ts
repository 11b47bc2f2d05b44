import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { ObjectId } from "../../formats/hash.ts";
import { checkFitsInMemory, LIMITS } from "../../formats/limits.ts";
import { encodeObjectHeader, type GitObject } from "../../formats/object/object.ts";
import { applyDelta } from "../../formats/pack/delta.ts";
import { entryAt, isDelta, type PackEntry } from "../../formats/pack/entry.ts";
import { Idx, readIdx } from "../../formats/pack/idx.ts";
import { Reader } from "../../formats/reader.ts";
import { bufferSource } from "../../formats/source.ts";
import { hex } from "../../formats/values.ts";
import { BEST_RATIO } from "../../formats/zlib.ts";
import { FileGoneError } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import type { Job } from "../job.ts";
import { Buffers, LARGE_OBJECT } from "./buffers.ts";
import { READ_STEP } from "./checksums.ts";
import { addFault, entryFault, type Faults, faultOf, noFaults } from "./faults.ts";
import { type Forest, NONE, UNREADABLE } from "./forest.ts";
import { inflateEntry, streamEntry } from "./inflate.ts";
import { type Survey, type Surveyed, Surveyor } from "./survey.ts";

/** The cells of `Walk.counters`. */
export const COUNTER = { lock: 0, nextRoot: 1, done: 2 } as const;

export interface Walk {
  forest: Forest;
  /** Shared by the threads that walk one forest. */
  counters: Int32Array;
  /** If given, what each object says is looked at too. */
  survey?: Survey;
}

export interface Walked {
  faults: Faults;
  /** Objects that were built and hashed, and their size. */
  hashed: number;
  bytes: number;
  surveyed?: Surveyed;
}

/** Takes trees from the forest until none is left, and checks each of their entries. */
export async function walkForest({ forest, counters, survey }: Walk, job: Job): Promise<Walked> {
  const { bases, firstDelta, nextDelta } = forest;
  const buffers = new Buffers(counters.subarray(COUNTER.lock));
  const surveyor = survey && new Surveyor(forest.hash, survey);
  const checker = new EntryChecker(forest, buffers, surveyor);
  const takeRoot = () => Atomics.add(counters, COUNTER.nextRoot, 1);
  for (let root = takeRoot(); root < bases.length; root = takeRoot()) {
    if ((bases[root] ?? 0) >= 0) continue;
    const pending: { position: number; base?: GitObject }[] = [{ position: root }];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { position, base } = next;
      const object = checker.check(position, base);
      const sibling = nextDelta[position] ?? NONE;
      if (sibling === NONE) buffers.give(base?.content);
      else pending.push({ position: sibling, base });
      const delta = firstDelta[position] ?? NONE;
      if (delta === NONE) buffers.give(object?.content);
      else pending.push({ position: delta, base: object });
      Atomics.add(counters, COUNTER.done, 1);
      if (job.isDue) await job.pause();
    }
    buffers.endTree();
  }
  return { ...checker.result, surveyed: surveyor?.result };
}

class EntryChecker {
  readonly result: Walked = { faults: noFaults(), hashed: 0, bytes: 0 };
  private readonly source: FileSource;
  private readonly idx: Idx;
  private readonly layout: ReturnType<typeof readIdx>;

  constructor(
    private readonly forest: Forest,
    private readonly buffers: Buffers,
    private readonly surveyor: Surveyor | undefined,
  ) {
    const idxBytes = bufferSource(Buffer.from(forest.idx));
    this.source = FileSource.open(forest.path);
    this.idx = new Idx(idxBytes, forest.hash);
    this.layout = readIdx(new Reader(idxBytes, forest.hash));
  }

  /** Gives the object, unless it cannot be built or was streamed. A delta with no base is still inflated. */
  check(position: number, base: GitObject | undefined): GitObject | undefined {
    const { path, hash, offsets, bases, firstDelta } = this.forest;
    if (bases[position] === UNREADABLE) return undefined;
    const offset = offsets[position] ?? 0;
    const end = offsets[position + 1] ?? 0;
    try {
      const entry = entryAt(this.source, offset, hash);
      const stored = end - offset > LARGE_OBJECT ? undefined : this.source.read(offset, end - offset);
      this.checkCrc(position, stored ? crc32(stored) : this.crcInSteps(offset, end));
      const isSmall = stored && entry.size <= LARGE_OBJECT;
      const isNeeded = this.surveyor && entry.kind !== "blob";
      if (!isSmall && !isNeeded && !isDelta(entry) && firstDelta[position] === NONE) {
        const state = createHash(hash.name).update(encodeObjectHeader({ type: entry.kind, size: entry.size }));
        streamEntry(this.source, entry, end, (chunk) => state.update(chunk));
        this.checkId(position, state.digest("hex"), { type: entry.kind, content: Buffer.alloc(0) }, entry.size);
        return undefined;
      }
      const data = (isSmall && inflateEntry(stored, entry)) || this.inflateInSteps(entry, end);
      const object = isDelta(entry)
        ? base && { type: base.type, content: applyDelta(base.content, data, this.buffers.take) }
        : { type: entry.kind, content: data };
      if (isDelta(entry)) this.buffers.give(data);
      if (object) this.checkId(position, this.buffers.idOf(hash, object), object);
      return object;
    } catch (error) {
      if (error instanceof FileGoneError) throw error;
      const { message } = faultOf(error, path);
      const what = message.startsWith("has ") ? message : `cannot be read: ${message}`;
      addFault(this.result.faults, entryFault(path, offset, what));
      return undefined;
    }
  }

  private inflateInSteps(entry: PackEntry, end: number): Buffer {
    // A size that lies is damage, and only one that is true is past the limit.
    const largest = Math.min(LIMITS.bytesInMemory, (end - entry.dataAt) * BEST_RATIO);
    if (entry.size > largest) streamEntry(this.source, entry, end, () => {});
    checkFitsInMemory(entry.size, "the object");
    const data = this.buffers.take(entry.size);
    streamEntry(this.source, entry, end, (chunk, at) => chunk.copy(data, at));
    return data;
  }

  private crcInSteps(offset: number, end: number): number {
    let crc = 0;
    for (let at = offset; at < end; at += READ_STEP)
      crc = crc32(this.source.read(at, Math.min(READ_STEP, end - at)), crc);
    return crc;
  }

  private checkCrc(position: number, actual: number): void {
    const row = this.forest.idxPositions[position] ?? 0;
    const listed = this.idx.crcAt(row);
    if (listed === undefined || listed === actual) return;
    const what = `has the CRC32 0x${hex(actual, 8)}, but the idx gives 0x${hex(listed, 8)}`;
    this.disagree(position, what, (this.layout.crcsAt ?? 0) + row * 4);
  }

  private checkId(position: number, actual: ObjectId, object: GitObject, size = object.content.length): void {
    this.result.hashed++;
    this.result.bytes += size;
    const row = this.forest.idxPositions[position] ?? 0;
    const listed = this.idx.ids.idAt(row);
    if (listed === actual) {
      this.surveyor?.meet(actual, object, this.forest.path, this.forest.offsets[position] ?? 0);
      return;
    }
    const rowSize = this.forest.hash.size + (this.idx.version === 1 ? 4 : 0);
    this.disagree(position, `hashes to ${actual}, but the idx gives ${listed}`, this.layout.idsAt + row * rowSize);
  }

  private disagree(position: number, what: string, idxOffset: number): void {
    addFault(this.result.faults, entryFault(this.forest.path, this.forest.offsets[position] ?? 0, what, idxOffset));
  }
}
