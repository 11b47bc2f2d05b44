import type { ObjectId } from "./hash.ts";
import type { Reader } from "./reader.ts";
import { type ByteSource, firstWhere } from "./source.ts";
import { hex } from "./values.ts";

const ROWS_A_STEP = 65_536;

/** 256 counts: entry N is the number of ids whose first byte is N or less. So the last is the number of ids. */
export function readFanOut(reader: Reader): number[] {
  const fanOut: number[] = [];
  for (let byte = 0; byte < 256; byte++) {
    const count = reader.u32("Fan-out", (value) => `${value} ids start with ${hex(byte, 2)} or less`);
    if (count < (fanOut.at(-1) ?? 0)) reader.fail("has a fan-out table whose counts go down", reader.offset - 4);
    fanOut.push(count);
  }
  return fanOut;
}

/** A sorted table of ids with its fan-out, searched by position. */
export class SortedIds {
  readonly count: number;

  constructor(
    private readonly source: ByteSource,
    private readonly fanOut: number[],
    private readonly layout: { at: number; rowSize: number; idSize: number },
  ) {
    this.count = fanOut[255] ?? 0;
  }

  idAt(position: number): ObjectId {
    return this.bytesAt(position).toString("hex");
  }

  positionOf(id: ObjectId): number | undefined {
    const [low, high] = this.rangeOf(id);
    const position = low < high ? this.firstFrom(id) : high;
    return position < high && this.idAt(position) === id ? position : undefined;
  }

  /** The position of the first id that is not less than a prefix of two or more digits. */
  firstFrom(prefix: string): number {
    const [low, high] = this.rangeOf(prefix);
    const key = Buffer.from(prefix.length % 2 ? `${prefix}0` : prefix, "hex");
    const isReached = (position: number) => Buffer.compare(this.bytesAt(position), key) >= 0;
    // Ids are spread evenly, so the second byte tells nearly where one is. That spares most reads of a binary search.
    const guess = low + Math.floor(((high - low) * (key[1] ?? 0)) / 256);
    const margin = 2 * Math.ceil(Math.sqrt(high - low));
    const from = guess - margin > low && !isReached(guess - margin) ? guess - margin : low;
    const to = guess + margin < high && isReached(guess + margin) ? guess + margin : high;
    return from + firstWhere(to - from, (step) => isReached(from + step));
  }

  withPrefix(prefix: string, limit: number): ObjectId[] {
    const ids: ObjectId[] = [];
    const [, high] = this.rangeOf(prefix);
    for (let position = this.firstFrom(prefix); position < high && ids.length < limit; position++) {
      const id = this.idAt(position);
      if (!id.startsWith(prefix)) break;
      ids.push(id);
    }
    return ids;
  }

  /** Copies the table into memory, a step at a time. For many look-ups in no order. */
  *readAll(): Generator<void, Pick<SortedIds, "idAt">> {
    const { at, rowSize, idSize } = this.layout;
    const parts: Buffer[] = [];
    for (let row = 0; row < this.count; row += ROWS_A_STEP) {
      parts.push(this.source.read(at + row * rowSize, Math.min(ROWS_A_STEP, this.count - row) * rowSize));
      yield;
    }
    return {
      idAt(position) {
        const start = (position % ROWS_A_STEP) * rowSize;
        return parts[Math.floor(position / ROWS_A_STEP)]?.toString("hex", start, start + idSize) ?? "";
      },
    };
  }

  /** Where the ids with the same first byte start and end. */
  private rangeOf(prefix: string): [number, number] {
    const byte = Number.parseInt(prefix.slice(0, 2), 16);
    return [byte > 0 ? (this.fanOut[byte - 1] ?? 0) : 0, this.fanOut[byte] ?? 0];
  }

  private bytesAt(position: number): Buffer {
    const { at, rowSize, idSize } = this.layout;
    return this.source.read(at + position * rowSize, idSize);
  }
}
