import { readFanOut, SortedIds } from "../fan-out.ts";
import type { HashAlgorithm } from "../hash.ts";
import { FormatError } from "../problem.ts";
import { Reader } from "../reader.ts";
import { type ByteSource, readUint32Table } from "../source.ts";
import { grouped } from "../text.ts";
import { asOffsetIn, hex } from "../values.ts";

export const IDX_SIGNATURE = "\xfftOc";
/** In version 2, an offset with this bit is a position in the table of large offsets. */
const LARGE = 0x80000000;

interface IdxLayout {
  version: 1 | 2;
  fanOut: number[];
  idsAt: number;
  crcsAt?: number;
  offsetsAt: number;
  largeOffsetsAt: number;
  largeCount: number;
  packChecksum: string;
}

const asPackOffset = asOffsetIn("*.pack");

export function readIdx(reader: Reader): IdxLayout {
  // Version 1 has no header. No fan-out table could start with version 2's signature.
  const hasHeader = reader.peek(4).toString("latin1") === IDX_SIGNATURE;
  if (hasHeader) {
    reader.heading(1, "Header");
    reader.signature(IDX_SIGNATURE);
    const version = reader.u32("Version");
    if (version !== 2) reader.fail(`has version ${version}; the known versions are 1 and 2`, 4);
  }
  reader.heading(1, "Fan-out table");
  const fanOut = readFanOut(reader);
  const count = fanOut[255] ?? 0;
  const tables = hasHeader ? readVersion2Tables(reader, count) : readVersion1Table(reader, count);
  reader.heading(1, "Trailer");
  const packChecksum = reader.objectId("Pack checksum", (text) => ({ text, link: { kind: "file", file: "*.pack" } }));
  reader.checksum();
  if (reader.remaining > 0)
    reader.fail(`has ${grouped(reader.remaining)} bytes more than ${grouped(count)} objects need`);
  return { fanOut, ...tables, packChecksum };
}

type Tables = Omit<IdxLayout, "fanOut" | "packChecksum">;

function readVersion1Table(reader: Reader, count: number): Tables {
  reader.heading(1, "Offsets and ids");
  const offsetsAt = reader.table(count, 4 + reader.hash.size, "the table of offsets and ids", () => {
    reader.u32("Offset in the pack", asPackOffset);
    reader.objectId("Object name");
  });
  return { version: 1, idsAt: offsetsAt + 4, offsetsAt, largeOffsetsAt: reader.offset, largeCount: 0 };
}

function readVersion2Tables(reader: Reader, count: number): Tables {
  const { size } = reader.hash;
  reader.heading(1, "Ids");
  const idsAt = reader.table(count, size, "the table of ids", () => reader.objectId("Object name"));
  const owner = (row: number) => ` for ${reader.source.read(idsAt + row * size, 6).toString("hex")}`;
  reader.heading(1, "CRCs");
  const crcsAt = reader.table(count, 4, "the table of CRCs", (row) => {
    reader.u32("CRC32", (crc) => `0x${hex(crc, 8)}${owner(row)}`);
  });
  reader.heading(1, "Offsets");
  const largeOffsetsAt = reader.offset + count * 4;
  const offsetsAt = reader.table(count, 4, "the table of offsets", (row) => {
    reader.u32("Offset in the pack", (value) => {
      if (value < LARGE)
        return { text: `${value}${owner(row)}`, link: { kind: "byte", offset: value, file: "*.pack" } };
      const offset = largeOffsetsAt + (value - LARGE) * 8;
      return { text: `large offset ${value - LARGE}${owner(row)}`, link: { kind: "byte", offset } };
    });
  });
  // Their number is not stored: they fill the room before the trailer. The first entry of a pack never needs one.
  const largeCount = Math.max(0, Math.min(Math.floor((reader.remaining - 2 * size) / 8), count - 1));
  if (largeCount > 0) reader.heading(1, "Large offsets");
  reader.table(largeCount, 8, "the table of large offsets", () => {
    reader.u64("Large offset", (offset) => asPackOffset(Number(offset)));
  });
  return { version: 2, idsAt, crcsAt, offsetsAt, largeOffsetsAt, largeCount };
}

/** Look-ups in a pack's idx. A position counts the ids in sorted order, from 0. */
export class Idx {
  readonly ids: SortedIds;
  readonly count: number;
  readonly version: 1 | 2;
  readonly packChecksum: string;
  private readonly layout: IdxLayout;
  private readonly offsetRowSize: number;

  constructor(
    readonly source: ByteSource,
    hash: HashAlgorithm,
  ) {
    this.layout = readIdx(new Reader(source, hash));
    const { version, fanOut, idsAt, packChecksum } = this.layout;
    this.version = version;
    this.packChecksum = packChecksum;
    this.offsetRowSize = version === 1 ? 4 + hash.size : 4;
    this.ids = new SortedIds(source, fanOut, {
      at: idsAt,
      rowSize: hash.size + (version === 1 ? 4 : 0),
      idSize: hash.size,
    });
    this.count = this.ids.count;
  }

  offsetAt(position: number): number {
    return this.widen(
      this.source.read(this.layout.offsetsAt + position * this.offsetRowSize, 4).readUInt32BE(0),
      position,
    );
  }

  /** All offsets, by position, in one read. */
  offsets(): Uint32Array | Float64Array {
    if (this.version === 2 && this.layout.largeCount === 0)
      return readUint32Table(this.source, this.layout.offsetsAt, this.count);
    const table = this.source.read(this.layout.offsetsAt, this.count * this.offsetRowSize);
    const offsets = new Float64Array(this.count);
    for (let position = 0; position < this.count; position++) {
      offsets[position] = this.widen(table.readUInt32BE(position * this.offsetRowSize), position);
    }
    return offsets;
  }

  /** Version 1 has none. */
  crcAt(position: number): number | undefined {
    const { crcsAt } = this.layout;
    return crcsAt === undefined ? undefined : this.source.read(crcsAt + position * 4, 4).readUInt32BE(0);
  }

  private widen(stored: number, position: number): number {
    const { version, offsetsAt, largeOffsetsAt, largeCount } = this.layout;
    if (version === 1 || stored < LARGE) return stored;
    if (stored - LARGE >= largeCount) {
      throw new FormatError(
        offsetsAt + position * 4,
        `names large offset ${stored - LARGE}, but has only ${largeCount}`,
      );
    }
    return Number(this.source.read(largeOffsetsAt + (stored - LARGE) * 8, 8).readBigUInt64BE(0));
  }
}
