import { checkFitsInMemory } from "../limits.ts";
import { FormatError } from "../problem.ts";
import type { Reader } from "../reader.ts";
import { grouped } from "../text.ts";
import { asText } from "../values.ts";

/** Two sizes of ten bytes each at most. */
export const LONGEST_DELTA_HEADER = 20;

/** Steps through a delta: two sizes, then instructions. Applying a delta and explaining one both use it. */
class DeltaCursor {
  at = 0;
  /** Of the last instruction: whether it copies from the base or from the delta itself, from where, and how much. */
  fromBase = false;
  from = 0;
  length = 0;

  constructor(private readonly delta: Buffer) {}

  /** Git's "size encoding": seven bits a byte, low bits first. */
  size(): number {
    let size = 0;
    for (let scale = 1; scale < 2 ** 64; scale *= 128) {
      const byte = this.byte();
      size += (byte & 0x7f) * scale;
      if (byte < 0x80) return size;
    }
    throw new FormatError(this.at, "has a delta whose size does not fit in 64 bits");
  }

  instruction(): void {
    const opcode = this.byte();
    this.fromBase = opcode >= 0x80;
    if (this.fromBase) {
      // Each of the low seven bits says whether one byte of the offset (four) or the size (three) is present.
      this.from = this.sparseNumber(opcode, 4);
      this.length = this.sparseNumber(opcode >> 4, 3) || 0x10000;
    } else {
      if (opcode === 0) throw new FormatError(this.at - 1, "has a delta with the reserved instruction 0");
      this.from = this.at;
      this.length = opcode;
      this.at += opcode;
      if (this.at > this.delta.length) throw this.cutShort();
    }
  }

  private sparseNumber(present: number, bytes: number): number {
    let value = 0;
    for (let index = 0; index < bytes; index++) if (present & (1 << index)) value |= this.byte() << (8 * index);
    return value >>> 0;
  }

  private byte(): number {
    const byte = this.delta[this.at++];
    if (byte === undefined) throw this.cutShort();
    return byte;
  }

  private cutShort(): FormatError {
    return new FormatError(this.delta.length, "has a delta that ends in the middle of an instruction");
  }
}

/** The size of the object that a delta builds. The first `LONGEST_DELTA_HEADER` bytes are enough. */
export function deltaResultSize(delta: Buffer): number {
  const cursor = new DeltaCursor(delta);
  cursor.size();
  return cursor.size();
}

/** Builds an object from its base. A fault's offset is within the delta. */
export function applyDelta(
  base: Buffer,
  delta: Buffer,
  allocate: (size: number) => Buffer = Buffer.allocUnsafe,
): Buffer {
  const cursor = new DeltaCursor(delta);
  const baseSize = cursor.size();
  if (baseSize !== base.length) {
    throw new FormatError(
      0,
      `has a delta for a base of ${grouped(baseSize)} bytes, but the base has ${grouped(base.length)}`,
    );
  }
  const size = cursor.size();
  checkFitsInMemory(size, "the object");
  const result = allocate(size);
  let filled = 0;
  while (cursor.at < delta.length) {
    cursor.instruction();
    const { from, length } = cursor;
    const origin = cursor.fromBase ? base : delta;
    if (from + length > origin.length || filled + length > size) {
      throw new FormatError(cursor.at, "has a delta that reaches outside its base or its result");
    }
    origin.copy(result, filled, from, from + length);
    filled += length;
  }
  if (filled !== size) throw new FormatError(cursor.at, "has a delta that builds less than it promises");
  return result;
}

/** An inflated delta, field by field. */
export function readDelta(reader: Reader): void {
  const delta = reader.peek(reader.remaining);
  const cursor = new DeltaCursor(delta);
  for (const name of ["Size of the base", "Size of the result"]) {
    const size = cursor.size();
    reader.field(cursor.at - reader.offset, name, size, String);
  }
  while (cursor.at < delta.length) {
    cursor.instruction();
    if (cursor.fromBase) {
      const show = ({ length, from }: DeltaCursor) => `${length} bytes from offset ${from} of the base`;
      reader.field(cursor.at - reader.offset, "Copy", cursor, show);
    } else {
      reader.u8("Insert", (length) => `${length} bytes`);
      reader.bytes(cursor.length, "Inserted data", asText);
    }
  }
}
