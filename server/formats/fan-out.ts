import type { ObjectId } from "./hash.ts";
import type { Reader } from "./reader.ts";
import { type ByteSource, firstWhere } from "./source.ts";
import { hex } from "./values.ts";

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
    const position = this.firstFrom(id);
    return position < this.count && this.idAt(position) === id ? position : undefined;
  }

  /** The position of the first id that is not less than a prefix of two or more digits. */
  firstFrom(prefix: string): number {
    const key = Buffer.from(prefix.length % 2 ? `${prefix}0` : prefix, "hex");
    const byte = key[0] ?? 0;
    const low = this.fanOut[byte - 1] ?? 0;
    const high = this.fanOut[byte] ?? 0;
    return low + firstWhere(high - low, (step) => Buffer.compare(this.bytesAt(low + step), key) >= 0);
  }

  withPrefix(prefix: string, limit: number): ObjectId[] {
    const ids: ObjectId[] = [];
    for (let position = this.firstFrom(prefix); position < this.count && ids.length < limit; position++) {
      const id = this.idAt(position);
      if (!id.startsWith(prefix)) break;
      ids.push(id);
    }
    return ids;
  }

  private bytesAt(position: number): Buffer {
    const { at, rowSize, idSize } = this.layout;
    return this.source.read(at + position * rowSize, idSize);
  }
}
