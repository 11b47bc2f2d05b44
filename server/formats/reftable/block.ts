import type { HashAlgorithm } from "../hash.ts";
import { LIMITS } from "../limits.ts";
import { FormatError } from "../problem.ts";
import { Reader } from "../reader.ts";
import { type ByteSource, bufferSource, firstWhere } from "../source.ts";
import { grouped } from "../text.ts";
import { asText } from "../values.ts";
import { inflateChunks, wrongSize } from "../zlib.ts";
import type { Header } from "./frame.ts";
import { type Key, type RecordKind, readRecord, type TableRecord } from "./record.ts";

const KINDS: Record<string, RecordKind> = { r: "ref", o: "obj", g: "log", i: "index" };
export const RESTART_SIZE = 3;
/** A few bytes can repeat all of the key before. Past this, keys have to be of a likely length on average. */
const FREE_KEY_BYTES = 1024 * 1024;

/** What a block has to know of its file. */
export interface BlockContext {
  source: ByteSource;
  hash: HashAlgorithm;
  header: Header;
  /** Where the last block ends. */
  blocksEnd: number;
}

export function readBlockHeader(reader: Reader): { kind: RecordKind; length: number } {
  const start = reader.offset;
  const type = reader.bytes(1, "Block type", (byte) => `${asText(byte)} (${KINDS[byte.toString()] ?? "unknown"})`);
  const kind = KINDS[type.toString()] ?? reader.fail(`has a block of type ${asText(type)}, which is not known`, start);
  return { kind, length: reader.u24("Block length") };
}

/** Records sorted by key, and then the offsets of those at which reading can start. */
export class Block {
  readonly kind: RecordKind;
  /** The first block counts as starting at 0, so its length and its offsets include the file's header. */
  readonly headerAt: number;
  /** Without padding; for a log block, once inflated. */
  readonly length: number;
  /** Where its bytes end in the file, and where its padding does. */
  readonly end: number;
  readonly next: number;
  readonly restartCount: number;
  /** This and the offsets of records are in `content`: the file, or else the inflated block. */
  readonly restartsAt: number;
  private readonly recordsAt: number;
  private readonly base: number;
  private readonly content: ByteSource;

  constructor(
    private readonly context: BlockContext,
    readonly offset: number,
  ) {
    const { source, hash, header, blocksEnd } = context;
    this.headerAt = offset || header.size;
    if (offset >= blocksEnd)
      throw new FormatError(blocksEnd, `names a block at byte ${grouped(offset)}, past the last`);
    const { kind, length } = readBlockHeader(new Reader(source, hash).seek(this.headerAt));
    this.kind = kind;
    this.length = length;
    const lead = this.headerAt - offset + 4;
    if (length < lead + 2) throw this.fault(`has a block of ${length} bytes, too few to hold anything`);
    if (kind === "log") {
      const { chunks, streamLength } = inflate(source, offset + lead, length - lead);
      this.content = bufferSource(Buffer.concat([Buffer.alloc(lead), ...chunks]));
      this.base = 0;
      this.end = offset + lead + streamLength;
    } else {
      this.content = source;
      this.base = offset;
      this.end = offset + length;
    }
    if (this.end > blocksEnd)
      throw this.fault(`has a block that ends at byte ${grouped(this.end)}, but blocks end at ${grouped(blocksEnd)}`);
    // Even an aligned table has no padding before its logs or its footer: only a NUL tells that there is some.
    const isPadded = kind !== "log" && length < header.blockSize && source.read(this.end, 1)[0] === 0;
    this.next = isPadded ? Math.min(offset + header.blockSize, blocksEnd) : this.end;
    this.recordsAt = this.base + lead;
    this.restartCount = new Reader(this.content, hash).seek(this.base + length - 2).u16("Number of restart points");
    this.restartsAt = this.base + length - 2 - RESTART_SIZE * this.restartCount;
    if (this.restartsAt < this.recordsAt)
      throw this.fault(`has a block that is too short for its ${grouped(this.restartCount)} restart points`);
  }

  /** The offset of the record that a restart point names. */
  restartAt(position: number): number {
    const reader = new Reader(this.content, this.context.hash).seek(this.restartsAt + RESTART_SIZE * position);
    const offset = this.base + reader.u24("Restart offset");
    if (offset >= this.recordsAt && offset < this.restartsAt) return offset;
    throw this.fault("has a block with a restart point outside its records");
  }

  /** `from` has to be a restart point. */
  *records(from = this.recordsAt): Generator<TableRecord> {
    const reader = new Reader(this.content, this.context.hash).seek(from);
    reader.end = this.restartsAt;
    try {
      let room = FREE_KEY_BYTES;
      for (let previous = ""; reader.remaining > 0; ) {
        const record = readRecord(reader, this.kind, previous, this.context.header.minUpdateIndex);
        if (record.key <= previous) reader.fail("has a key that is out of order", record.offset);
        room += LIMITS.averagePathBytes - record.key.length;
        if (room < 0)
          reader.fail(
            `has keys that pass the limit of ${grouped(LIMITS.averagePathBytes)} bytes on average`,
            record.offset,
          );
        previous = record.key;
        yield record;
      }
    } catch (error) {
      if (this.kind !== "log" || !(error instanceof FormatError)) throw error;
      throw this.fault(`has a log block that, once inflated, ${error.message}`);
    }
  }

  /** The records whose keys are not below `key`. */
  *seek(key: Key): Generator<TableRecord> {
    const isPast = (offset: number) => {
      const [first] = this.records(offset);
      return !first || first.key > key;
    };
    for (const record of this.fromRestartBefore(isPast)) if (record.key >= key) yield record;
  }

  /** The records from the last restart point that is not past `offset`. */
  recordsNear(offset: number): Generator<TableRecord> {
    return this.fromRestartBefore((restart) => restart > offset);
  }

  private fromRestartBefore(isPast: (offset: number) => boolean): Generator<TableRecord> {
    const past = firstWhere(this.restartCount, (position) => isPast(this.restartAt(position)));
    return this.records(past > 0 ? this.restartAt(past - 1) : this.recordsAt);
  }

  private fault(message: string): FormatError {
    return new FormatError(this.headerAt, message);
  }
}

/** Only inflating a log block tells where the next one starts. */
function inflate(source: ByteSource, offset: number, size: number): { chunks: Buffer[]; streamLength: number } {
  const stream = inflateChunks(source, offset, size + 1);
  const chunks: Buffer[] = [];
  for (let total = 0; total <= size; ) {
    const step = stream.next();
    if (step.done && total === size) return { chunks, streamLength: step.value };
    if (step.done) break;
    chunks.push(step.value);
    total += step.value.length;
  }
  throw wrongSize(offset, size);
}
