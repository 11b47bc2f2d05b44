import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { checkFitsInMemory } from "../limits.ts";
import type { Problem } from "../problem.ts";
import { NUL, Reader } from "../reader.ts";
import { bufferSource } from "../source.ts";
import { grouped } from "../text.ts";
import { FLAGS, ID_OFFSET, type IndexEntry, NAME_LENGTH_BITS, readIndexEntry, stageOf } from "./entry.ts";

const HEADER_SIZE = 12;
const NO_PATH = Buffer.alloc(0);

/** Entries in git's order: by path, then by stage. */
export interface IndexEntries {
  readonly count: number;
  entryAt(position: number): IndexEntry;
  pathAt(position: number): Buffer;
  /** The first position that names this object. */
  positionOfId(id: ObjectId): number | undefined;
}

/**
 * Where each entry of an index file lies. Entries vary in size, so one pass over their flags finds them;
 * each is decoded only when it is asked for.
 */
export class EntryTable implements IndexEntries {
  /** The entries that are there, which in a damaged file are fewer than the header says. */
  count = 0;
  problem: Problem | undefined;
  private readonly offsets: Uint32Array;
  private readonly pathStarts: Uint32Array;
  private readonly pathEnds: Uint32Array;
  /** The first four bytes of each id, which are far quicker to search than the file. */
  private readonly idStarts: Int32Array;
  private readonly view: DataView;
  /** Holds the paths: the file itself, or for version 4 a buffer in which they are written out. */
  private paths: Buffer;
  private readonly reader: Reader;

  constructor(
    private readonly bytes: Buffer,
    private readonly hash: HashAlgorithm,
    private readonly version: number,
    private readonly declaredCount: number,
  ) {
    const room = Math.min(declaredCount, Math.floor(bytes.length / (ID_OFFSET + hash.size)));
    this.offsets = new Uint32Array(room + 1).fill(HEADER_SIZE, 0, 1);
    this.pathStarts = new Uint32Array(room);
    this.pathEnds = new Uint32Array(room);
    this.idStarts = new Int32Array(room);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.paths = version === 4 ? Buffer.allocUnsafe(bytes.length) : bytes;
    this.reader = new Reader(bufferSource(bytes), hash);
  }

  /** Finds up to `most` more entries, and says whether that was all of them. */
  skim(most: number): boolean {
    const end = Math.min(this.declaredCount, this.count + most);
    while (this.count < end && !this.problem) this.skimEntry();
    return this.count === this.declaredCount || this.problem !== undefined;
  }

  offsetAt = (position: number): number => this.offsets[position] ?? this.bytes.length;

  pathAt(position: number): Buffer {
    return position < 0 ? NO_PATH : this.paths.subarray(this.pathStarts[position], this.pathEnds[position]);
  }

  stageAt(position: number): number {
    return stageOf(this.bytes.readUInt16BE(this.offsetAt(position) + ID_OFFSET + this.hash.size));
  }

  entryAt(position: number): IndexEntry {
    return readIndexEntry(this.reader.seek(this.offsetAt(position)), this.version, this.pathAt(position - 1));
  }

  /** Every position that names this object. */
  *positionsOfId(id: ObjectId): Generator<number> {
    const { bytes, idStarts, count, hash } = this;
    const wanted = Number.parseInt(id.slice(0, 8), 16) | 0;
    for (let at = idStarts.indexOf(wanted); at >= 0 && at < count; at = idStarts.indexOf(wanted, at + 1)) {
      const idAt = this.offsetAt(at) + ID_OFFSET;
      if (bytes.toString("hex", idAt, idAt + hash.size) === id) yield at;
    }
  }

  positionOfId(id: ObjectId): number | undefined {
    return this.positionsOfId(id).next().value;
  }

  private skimEntry(): void {
    const { bytes, count, declaredCount } = this;
    const start = this.offsetAt(count);
    const flagsAt = start + ID_OFFSET + this.hash.size;
    const flags = ((bytes[flagsAt] ?? 0) << 8) | (bytes[flagsAt + 1] ?? 0);
    const nameAt = flagsAt + (flags & FLAGS.extended ? 4 : 2);
    const end = this.version === 4 ? this.skimCompressedPath(nameAt) : this.skimPaddedPath(start, nameAt, flags);
    if (end > nameAt && end <= bytes.length) {
      this.idStarts[count] = this.view.getInt32(start + ID_OFFSET);
      this.offsets[++this.count] = end;
    } else {
      const entry = `entry ${grouped(count + 1)} of ${grouped(declaredCount)}`;
      const message =
        end < 0 ? `has a malformed path in ${entry}` : `ends at byte ${grouped(bytes.length)}, inside ${entry}`;
      this.problem = { offset: start, message };
    }
  }

  /** Both skims give the entry's end: past the file's if it is cut short, and -1 if it is malformed. */
  private skimPaddedPath(start: number, nameAt: number, flags: number): number {
    const stored = flags & NAME_LENGTH_BITS;
    const nameEnd = stored === NAME_LENGTH_BITS ? this.bytes.indexOf(NUL, nameAt) : nameAt + stored;
    if (nameEnd < 0) return Infinity;
    if (this.bytes[nameEnd]) return -1;
    this.pathStarts[this.count] = nameAt;
    this.pathEnds[this.count] = nameEnd;
    return start + ((nameEnd - start + 8) & ~7);
  }

  private skimCompressedPath(nameAt: number): number {
    const { bytes, count } = this;
    let at = nameAt;
    let dropped = -1;
    let byte: number;
    do {
      byte = bytes[at++] ?? 0;
      dropped = (dropped + 1) * 128 + (byte & 0x7f);
    } while (byte & 0x80);
    const previousStart = this.pathStarts[count - 1] ?? 0;
    const start = this.pathEnds[count - 1] ?? 0;
    const kept = count === 0 ? 0 : start - previousStart - dropped;
    if (kept < 0 || at - nameAt > 10) return -1;
    const nul = bytes.indexOf(NUL, at);
    if (nul < 0) return Infinity;
    const end = start + kept + nul - at;
    if (end > this.paths.length) {
      checkFitsInMemory(end, "the list of the index's paths");
      this.paths = Buffer.concat([this.paths], end * 2);
    }
    const { paths } = this;
    paths.copyWithin(start, previousStart, previousStart + kept);
    for (let to = start + kept; at < nul; ) paths[to++] = bytes[at++] ?? 0;
    this.pathStarts[count] = start;
    this.pathEnds[count] = end;
    return nul + 1;
  }
}
