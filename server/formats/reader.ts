import { createHash } from "node:crypto";
import { type HashAlgorithm, isNullId, type ObjectId } from "./hash.ts";
import { LIMITS } from "./limits.ts";
import { attempt, FormatError, type Problem } from "./problem.ts";
import type { Note, Recording } from "./recording.ts";
import { type ByteSource, firstWhere } from "./source.ts";
import { grouped } from "./text.ts";
import { asObject, asText, type Show } from "./values.ts";

export const NUL = 0x00;
export const LF = 0x0a;
export const SPACE = 0x20;

const READ_AHEAD = 4096;
/** Hashing more than this would make the last page of a file slow. */
const LARGEST_CHECKED_FILE = 64 * 1024 * 1024;

/** Records of varying size. `offsetAt(count)` is where the last one ends. */
export interface Records {
  count: number;
  offsetAt(position: number): number;
}

/**
 * A cursor whose reads name their field. With a `Recording` it notes each field, which gives the bytes view;
 * without one it only returns values. Numbers are big-endian.
 */
export class Reader {
  offset = 0;
  /** Reads stop here: the end of the source, or of the part that `within` entered. */
  end: number;
  readonly problems: Problem[] = [];
  private window: Buffer = Buffer.alloc(0);
  private windowStart = 0;

  constructor(
    readonly source: ByteSource,
    readonly hash: HashAlgorithm,
    readonly recording?: Recording,
  ) {
    this.end = source.size;
  }

  get remaining(): number {
    return this.end - this.offset;
  }

  seek(offset: number): this {
    this.offset = offset;
    return this;
  }

  /** The next bytes, or as many as there are, without moving. */
  peek(length: number): Buffer {
    const available = Math.min(length, this.remaining);
    if (available <= 0) return Buffer.alloc(0);
    const at = this.load(available);
    return this.window.subarray(at, at + available);
  }

  u8(name: string, show: Show<number> = String): number {
    return this.unsigned(1, name, show);
  }

  u16(name: string, show: Show<number> = String): number {
    return this.unsigned(2, name, show);
  }

  u24(name: string, show: Show<number> = String): number {
    return this.unsigned(3, name, show);
  }

  u32(name: string, show: Show<number> = String): number {
    return this.unsigned(4, name, show);
  }

  /** Exact up to 2^53, which holds every offset. `show` gets all 64 bits. */
  u64(name: string, show: Show<bigint> = String): number {
    const at = this.need(8, name);
    return Number(this.field(8, name, this.window.readBigUInt64BE(at), show));
  }

  bytes(length: number, name: string, show?: Show<Buffer>): Buffer {
    const at = this.need(length, name);
    return this.field(length, name, this.window.subarray(at, at + length), show);
  }

  /** Names bytes without reading them, so they may be of any length. */
  skip(length: number, name: string, show?: Show<number>): void {
    this.checkRoom(length, name);
    this.field(length, name, length, show);
  }

  objectId(name: string, show: Show<ObjectId> = asObject): ObjectId {
    const at = this.need(this.hash.size, name);
    return this.field(this.hash.size, name, this.window.toString("hex", at, at + this.hash.size), show);
  }

  /** The terminator is part of the field, and not of the value. */
  bytesUntil(terminator: number, name: string, show: Show<Buffer> = asText): Buffer {
    for (let length = 256; ; length *= 16) {
      const ahead = this.peek(length);
      const found = ahead.indexOf(terminator);
      if (found >= 0) return this.field(found + 1, name, ahead.subarray(0, found), show);
      if (ahead.length < length) throw this.cutShort(name);
      if (length >= LIMITS.fieldBytes) this.fail(`the field "${name}" has no end`);
    }
  }

  octalUntil(terminator: number, name: string, show: Show<number> = (value) => value.toString(8)): number {
    return this.numeralUntil(terminator, /^[0-7]+$/, 8, name, show);
  }

  decimalUntil(terminator: number, name: string, show: Show<number> = String): number {
    return this.numeralUntil(terminator, /^-?\d+$/, 10, name, show);
  }

  /** Git's "offset encoding": seven bits a byte, high bits first, and one added at each further byte. */
  varint(name: string, show: Show<number> = String): number {
    const bytes = this.peek(10);
    let value = -1;
    for (const [at, byte] of bytes.entries()) {
      value = (value + 1) * 128 + (byte & 0x7f);
      if (byte < 0x80) return this.field(at + 1, name, value, show);
    }
    if (bytes.length < 10) throw this.cutShort(name);
    return this.fail(`the number in the field "${name}" does not fit in 64 bits`);
  }

  signature(expected: string, name = "Signature"): void {
    const start = this.offset;
    const found = this.bytes(expected.length, name, asText);
    if (found.toString("latin1") === expected) return;
    this.fail(`starts with ${asText(found)}, not ${asText(Buffer.from(expected, "latin1"))}`, start);
  }

  /** A hash of all the bytes before it, or of those `from` an offset. It is compared only when it is on the recorded page. */
  checksum(name = "Checksum", { maySkip = false, from = 0 } = {}): string {
    const start = this.offset;
    return this.objectId(name, (stored) => {
      if (maySkip && isNullId(stored)) return "Checksum skipped";
      if (start > LARGEST_CHECKED_FILE) return `${stored} (not checked)`;
      const actual = hashOfStart(this.source, start, this.hash, from);
      if (actual === stored) return `${stored} (correct)`;
      this.problem(`its checksum is ${stored}, but its content hashes to ${actual}`, start);
      return `${stored} (wrong)`;
    });
  }

  /** Records a field whose value the caller worked out from `peek`, and moves past it. */
  field<T>(length: number, name: string, value: T, show?: Show<T>): T {
    if (length > 0 && this.recording?.overlaps(this.offset, length)) {
      this.recording.fields.push({ offset: this.offset, length, name, value: show?.(value) });
    }
    this.offset += length;
    return value;
  }

  /** Reads a part of known length. A fault inside it is noted, and reading goes on after it. */
  within<T>(length: number, name: string, read: () => T): T | undefined {
    this.checkRoom(length, name);
    const outerEnd = this.end;
    const innerEnd = this.offset + length;
    this.end = innerEnd;
    const value = this.recover(read);
    this.end = outerEnd;
    this.offset = innerEnd;
    return value;
  }

  /** Moves past a table, reading only the rows on the recorded page. Returns its offset, for look-ups. */
  table(count: number, rowSize: number, name: string, readRow: (row: number) => void): number {
    const start = this.offset;
    const present = Math.min(count, Math.floor(Math.max(this.remaining, 0) / rowSize));
    this.records({ count: present, offsetAt: (row) => start + row * rowSize }, readRow);
    if (present < count) throw new FormatError(this.offset, `ends at byte ${grouped(this.end)}, inside ${name}`);
    return start;
  }

  /** As `table`, for records whose offsets are known. A fault in one record does not hide the next. */
  records({ count, offsetAt }: Records, readRecord: (position: number) => void): void {
    const { recording } = this;
    if (recording) {
      let position = firstWhere(count, (candidate) => offsetAt(candidate + 1) >= recording.start);
      for (; position < count && offsetAt(position) < recording.end; position++) {
        this.offset = offsetAt(position);
        this.recover(() => readRecord(position));
      }
    }
    this.offset = offsetAt(count);
  }

  /** Starts a section of the bytes view. `entry` is the record's position, where lenses need it. */
  heading(level: number, title: string | (() => Note), entry?: number): void {
    if (!this.recording?.touches(this.offset)) return;
    const note = typeof title === "string" ? [title] : title();
    this.recording.marks.push({ kind: "heading", offset: this.offset, level, title: note, entry });
  }

  /** Commentary on the bytes just read. `notes` is called only if they are shown. */
  notes(notes: () => Note[]): void {
    if (this.recording?.touches(this.offset)) this.recording.marks.push({ kind: "notes", offset: this.offset, notes });
  }

  /** Notes a fault that does not stop the decoder. */
  problem(message: string, offset = this.offset): void {
    this.problems.push({ offset, message });
    this.recording?.marks.push({ kind: "problem", offset, message });
  }

  fail(message: string, offset = this.offset): never {
    throw new FormatError(offset, message);
  }

  /** Runs part of a decoder, noting a `FormatError` as a problem. */
  recover<T>(read: () => T): T | undefined {
    return attempt(read, ({ message, offset }) => this.problem(message, offset));
  }

  private unsigned(length: number, name: string, show: Show<number>): number {
    const at = this.need(length, name);
    return this.field(length, name, this.window.readUIntBE(at, length), show);
  }

  private numeralUntil(terminator: number, form: RegExp, radix: number, name: string, show: Show<number>): number {
    const start = this.offset;
    const parse = (bytes: Buffer) => {
      const digits = bytes.toString("latin1");
      return form.test(digits) ? Number.parseInt(digits, radix) : undefined;
    };
    const value = parse(
      this.bytesUntil(terminator, name, (bytes) => {
        const parsed = parse(bytes);
        return parsed === undefined ? asText(bytes) : show(parsed);
      }),
    );
    return value ?? this.fail(`the field "${name}" is not a number`, start);
  }

  /** Makes the next bytes available in `window`, and says where they are. */
  private need(length: number, name: string): number {
    this.checkRoom(length, name);
    const at = this.load(length);
    if (at + length > this.window.length) throw this.cutShort(name);
    return at;
  }

  private load(length: number): number {
    const at = this.offset - this.windowStart;
    if (at >= 0 && at + length <= this.window.length) return at;
    this.window = this.source.read(this.offset, Math.max(length, READ_AHEAD));
    this.windowStart = this.offset;
    return 0;
  }

  private checkRoom(length: number, name: string): void {
    if (length < 0 || this.offset < 0) this.fail(`the field "${name}" has an impossible place or length`);
    if (length > this.remaining) throw this.cutShort(name);
  }

  private cutShort(name: string): FormatError {
    const what = this.end === this.source.size ? "ends" : "has a part that ends";
    const message = `${what} at byte ${grouped(this.end)}, inside the field "${name}"`;
    return new FormatError(Math.min(this.offset, this.end), message);
  }
}

/** The hash of the first `length` bytes, less those before `from`. */
export function hashOfStart(source: ByteSource, length: number, hash: HashAlgorithm, from = 0): string {
  const step = 1024 * 1024;
  const state = createHash(hash.name);
  for (let at = from; at < length; at += step) state.update(source.read(at, Math.min(step, length - at)));
  return state.digest("hex");
}
