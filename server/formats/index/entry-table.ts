import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { checkFitsInMemory, LIMITS } from "../limits.ts";
import type { Problem } from "../problem.ts";
import { NUL, Reader } from "../reader.ts";
import type { ByteSource } from "../source.ts";
import { grouped } from "../text.ts";
import { FLAGS, ID_OFFSET, type IndexEntry, NAME_LENGTH_BITS, readIndexEntry, stageOf } from "./entry.ts";

const HEADER_SIZE = 12;
const WINDOW_SIZE = 256 * 1024;
const NO_PATH = Buffer.alloc(0);

/** A file that can also fill a buffer of the caller's. Memory that is used again costs a tenth of the time of new. */
export interface IndexSource extends ByteSource {
  /** Says how many bytes there were. */
  fill(buffer: Buffer, offset: number): number;
}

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
  /** For version 4, the paths written out. Otherwise `pathStarts` and `pathEnds` are places in the file. */
  private paths: Buffer | undefined;
  /** The part of the file that is being skimmed. */
  private buffer = Buffer.allocUnsafe(WINDOW_SIZE);
  private window = this.buffer.subarray(0, 0);
  private windowAt = 0;
  private isLastWindow = false;
  private readonly reader: Reader;

  constructor(
    private readonly source: IndexSource,
    private readonly hash: HashAlgorithm,
    private readonly version: number,
    private readonly declaredCount: number,
  ) {
    const room = Math.min(declaredCount, Math.floor(source.size / (ID_OFFSET + hash.size)));
    this.offsets = new Uint32Array(room + 1).fill(HEADER_SIZE, 0, 1);
    this.pathStarts = new Uint32Array(room);
    this.pathEnds = new Uint32Array(room);
    this.idStarts = new Int32Array(room);
    this.paths = version === 4 ? Buffer.allocUnsafe(source.size) : undefined;
    this.reader = new Reader(source, hash);
  }

  /** Finds up to `most` more entries, and says whether that was all of them. */
  skim(most: number): boolean {
    const end = Math.min(this.declaredCount, this.count + most);
    while (this.count < end && !this.problem) this.skimEntry();
    return this.count === this.declaredCount || this.problem !== undefined;
  }

  offsetAt = (position: number): number => this.offsets[position] ?? this.source.size;

  pathAt(position: number): Buffer {
    const start = this.pathStarts[position];
    const end = this.pathEnds[position];
    if (start === undefined || end === undefined) return NO_PATH;
    return this.paths?.subarray(start, end) ?? this.source.read(start, end - start);
  }

  bytesAt(position: number): Buffer {
    return this.source.read(this.offsetAt(position), this.offsetAt(position + 1) - this.offsetAt(position));
  }

  stageAt(position: number): number {
    return stageOf(this.reader.seek(this.offsetAt(position) + ID_OFFSET + this.hash.size).u16("Flags"));
  }

  entryAt(position: number): IndexEntry {
    const previousPath = this.paths ? this.pathAt(position - 1) : NO_PATH;
    return readIndexEntry(this.reader.seek(this.offsetAt(position)), this.version, previousPath);
  }

  /** Every position that names this object. */
  *positionsOfId(id: ObjectId): Generator<number> {
    const { source, idStarts, count, hash } = this;
    const wanted = Number.parseInt(id.slice(0, 8), 16) | 0;
    for (let at = idStarts.indexOf(wanted); at >= 0 && at < count; at = idStarts.indexOf(wanted, at + 1)) {
      const idAt = this.offsetAt(at) + ID_OFFSET;
      if (source.read(idAt, hash.size).toString("hex") === id) yield at;
    }
  }

  positionOfId(id: ObjectId): number | undefined {
    return this.positionsOfId(id).next().value;
  }

  private skimEntry(): void {
    const { window: bytes, windowAt, count } = this;
    const start = (this.offsets[count] ?? 0) - windowAt;
    const flagsAt = start + ID_OFFSET + this.hash.size;
    const flags = ((bytes[flagsAt] ?? 0) << 8) | (bytes[flagsAt + 1] ?? 0);
    const nameAt = flagsAt + (flags & FLAGS.extended ? 4 : 2);
    const end = this.paths ? this.skimCompressedPath(nameAt, this.paths) : this.skimPaddedPath(start, nameAt, flags);
    if (end > nameAt && end <= bytes.length) {
      const at = start + ID_OFFSET;
      this.idStarts[count] =
        ((bytes[at] ?? 0) << 24) | ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8) | (bytes[at + 3] ?? 0);
      this.offsets[++this.count] = windowAt + end;
    } else if (end >= 0 && !this.isLastWindow) {
      this.moveWindow(windowAt + start);
    } else {
      const entry = `entry ${grouped(count + 1)} of ${grouped(this.declaredCount)}`;
      const message =
        end < 0 ? `has a malformed path in ${entry}` : `ends at byte ${grouped(this.source.size)}, inside ${entry}`;
      this.problem ??= { offset: windowAt + start, message };
    }
  }

  private moveWindow(offset: number): void {
    if (offset === this.windowAt) {
      checkFitsInMemory(this.buffer.length * 2, "an entry of the index");
      this.buffer = Buffer.allocUnsafe(this.buffer.length * 2);
    }
    this.window = this.buffer.subarray(0, this.source.fill(this.buffer, offset));
    this.windowAt = offset;
    this.isLastWindow = this.window.length < this.buffer.length;
  }

  /** Both skims give the entry's end in the window: past the window's if it is cut short, and -1 if it is malformed. */
  private skimPaddedPath(start: number, nameAt: number, flags: number): number {
    const stored = flags & NAME_LENGTH_BITS;
    const nameEnd = stored === NAME_LENGTH_BITS ? this.window.indexOf(NUL, nameAt) : nameAt + stored;
    if (nameEnd < 0) return Infinity;
    if (this.window[nameEnd]) return -1;
    this.pathStarts[this.count] = this.windowAt + nameAt;
    this.pathEnds[this.count] = this.windowAt + nameEnd;
    return start + ((nameEnd - start + 8) & ~7);
  }

  private skimCompressedPath(nameAt: number, written: Buffer): number {
    const { window: bytes, count } = this;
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
    const room = Math.min(LIMITS.fieldBytes + count * LIMITS.averagePathBytes, LIMITS.bytesInMemory);
    if (end > room) {
      const entry = `entry ${grouped(count + 1)} of ${grouped(this.declaredCount)}`;
      const message = `has paths that, written out, pass the limit of ${grouped(room)} bytes at ${entry}`;
      this.problem = { offset: this.offsetAt(count), message };
      return -1;
    }
    const paths = end > written.length ? Buffer.concat([written], Math.min(end * 2, LIMITS.bytesInMemory)) : written;
    this.paths = paths;
    paths.copyWithin(start, previousStart, previousStart + kept);
    for (let to = start + kept; at < nul; ) paths[to++] = bytes[at++] ?? 0;
    this.pathStarts[count] = start;
    this.pathEnds[count] = end;
    return nul + 1;
  }
}
