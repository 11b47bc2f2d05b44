import type { SortedIds } from "../../formats/fan-out.ts";
import type { ObjectId } from "../../formats/hash.ts";
import { OBJECT_TYPES, type ObjectType } from "../../formats/object/object.ts";
import { isDelta, PACK_HEADER_SIZE, type PackEntry } from "../../formats/pack/entry.ts";
import type { PackEntries } from "../../formats/pack/pack.ts";
import { readRev } from "../../formats/pack/rev.ts";
import { FormatError } from "../../formats/problem.ts";
import { Reader } from "../../formats/reader.ts";
import { firstWhere, readUint32Table } from "../../formats/source.ts";
import { grouped } from "../../formats/text.ts";
import { ifSound, inFile } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import type { Job } from "../job.ts";
import { type Pack, siblingOf } from "./pack.ts";

type Offsets = Uint32Array | Float64Array;

export interface EntrySummary {
  entry: PackEntry;
  /** Of the object, which for a delta is that of its base. */
  type: ObjectType;
  depth: number;
  basePosition: number | undefined;
}

/** A pack's entries in the order of the file. A position here counts entries from the start of the pack. */
export class PackOrder implements PackEntries {
  readonly count: number;
  /** `depth * 4 + type + 1` for each entry whose chain has been followed, so that no link is followed twice. */
  private readonly chains: Uint32Array;
  private idsRead = 0;
  private ids: Pick<SortedIds, "idAt">;

  constructor(
    readonly pack: Pack,
    readonly idxPositions: Uint32Array,
    readonly offsets: Float64Array,
    /** Where the last entry ends. */
    private readonly end = pack.source.size - pack.hash.size,
  ) {
    this.count = offsets.length;
    this.ids = pack.idx.ids;
    this.chains = new Uint32Array(this.count);
  }

  offsetAt = (position: number): number =>
    this.offsets[position] ?? Math.max(this.end, this.offsets.at(-1) ?? PACK_HEADER_SIZE);

  idAt(position: number): ObjectId {
    return this.ids.idAt(this.idxPositions[position] ?? 0);
  }

  /** Ids are met in no order here, so after a page or two it costs less to read all of them than to read each. */
  async expectReads(count: number, job: Job): Promise<void> {
    this.idsRead += count;
    const { ids } = this.pack.idx;
    if (this.ids !== ids || this.idsRead <= 8000 + this.count / 1000) return;
    const steps = ids.readAll();
    let step = steps.next();
    for (; !step.done; step = steps.next()) if (job.isDue) await job.pause();
    this.ids = step.value;
  }

  /** The entry that holds this byte, or -1 for one in the header. */
  positionAround(offset: number): number {
    return firstWhere(this.count, (position) => (this.offsets[position] ?? 0) > offset) - 1;
  }

  /** `after` is an entry that is likely to be a little after it, as a delta is after its base. */
  positionOf(offset: number, after = 0): number {
    for (let near = after - 1; near >= Math.max(0, after - 16); near--) if (this.offsets[near] === offset) return near;
    const position = this.positionAround(offset);
    if (this.offsets[position] === offset) return position;
    throw new FormatError(offset, `a delta has its base at offset ${grouped(offset)}, where no entry starts`);
  }

  /** Reads entry headers only. */
  summaryAt(position: number): EntrySummary {
    const entry = this.pack.entryAt(this.offsetAt(position));
    if (!isDelta(entry)) {
      this.chains[position] = OBJECT_TYPES.indexOf(entry.kind) + 1;
      return { entry, type: entry.kind, depth: 0, basePosition: undefined };
    }
    const basePosition = this.positionOf(this.pack.baseOffsetOf(entry), position);
    const chain = (this.chains[basePosition] || this.follow(basePosition)) + 4;
    this.chains[position] = chain;
    return { entry, type: OBJECT_TYPES[(chain - 1) & 3] ?? "blob", depth: (chain - 1) >> 2, basePosition };
  }

  depthAt(position: number): number {
    return ((this.chains[position] || this.follow(position)) - 1) >> 2;
  }

  private follow(position: number): number {
    const below = this.pack.descend(
      this.offsetAt(position),
      (offset) => this.chains[this.positionOf(offset)] || undefined,
    );
    let chain = "found" in below ? below.found : OBJECT_TYPES.indexOf(below.base.kind) + 1;
    if ("base" in below) this.chains[this.positionOf(below.base.offset)] = chain;
    for (const delta of below.deltas.reverse()) {
      chain += 4;
      this.chains[this.positionOf(delta.offset)] = chain;
    }
    return chain;
  }
}

export async function packOrder(pack: Pack, job: Job): Promise<PackOrder> {
  const byId = inFile(pack.idxSource?.path ?? pack.path, () => pack.idx.offsets());
  if (job.isDue) await job.pause();
  const stored = ifSound(() => positionsInRevFile(pack));
  if (job.isDue) await job.pause();
  // A `.rev` is believed only if it does put the offsets in order.
  const order = stored?.length === byId.length ? inOrder(pack, stored, byId) : undefined;
  if (job.isDue) await job.pause();
  return order && isAscending(order.offsets) ? order : inOrder(pack, await sortPositions(byId, job), byId);
}

function inOrder(pack: Pack, positions: Uint32Array, byId: Offsets): PackOrder {
  const offsets = new Float64Array(positions.length);
  for (let at = 0; at < positions.length; at++) offsets[at] = byId[positions[at] ?? 0] ?? Number.NaN;
  return new PackOrder(pack, positions, offsets);
}

function positionsInRevFile(pack: Pack): Uint32Array {
  const source = FileSource.open(siblingOf(pack.path, "rev"));
  const { count, positionsAt } = readRev(new Reader(source, pack.hash));
  return readUint32Table(source, positionsAt, count);
}

function isAscending(offsets: Float64Array): boolean {
  for (let at = 1; at < offsets.length; at++) if (!((offsets[at] ?? 0) > (offsets[at - 1] ?? 0))) return false;
  return !Number.isNaN(offsets[0]);
}

/** A radix sort, sixteen bits a pass: a comparison sort of a million offsets would hold the thread too long. */
async function sortPositions(offsets: Offsets, job: Job): Promise<Uint32Array> {
  let positions: Uint32Array = new Uint32Array(offsets.length);
  let largest = 0;
  for (let at = 0; at < offsets.length; at++) {
    positions[at] = at;
    largest = Math.max(largest, offsets[at] ?? 0);
  }
  for (let scale = 1; scale <= largest; scale *= 0x10000) {
    if (job.isDue) await job.pause("Ordering the pack's entries", Math.log(scale), Math.log(largest));
    positions = sortByDigit(positions, offsets, scale);
  }
  return positions;
}

function sortByDigit(positions: Uint32Array, offsets: Offsets, scale: number): Uint32Array {
  const starts = new Uint32Array(0x10001);
  for (let at = 0; at < offsets.length; at++) {
    const next = (((offsets[at] ?? 0) / scale) & 0xffff) + 1;
    starts[next] = (starts[next] ?? 0) + 1;
  }
  for (let digit = 1; digit < starts.length; digit++) starts[digit] = (starts[digit] ?? 0) + (starts[digit - 1] ?? 0);
  const sorted = new Uint32Array(positions.length);
  for (let at = 0; at < positions.length; at++) {
    const position = positions[at] ?? 0;
    const digit = ((offsets[position] ?? 0) / scale) & 0xffff;
    const to = starts[digit] ?? 0;
    sorted[to] = position;
    starts[digit] = to + 1;
  }
  return sorted;
}
