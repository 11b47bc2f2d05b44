import {
  type Chunk,
  type Chunks,
  readChunks,
  readRows,
  readTableOfContents,
  requireChunk,
  sortedIdsIn,
} from "../chunks.ts";
import { readFanOut, type SortedIds } from "../fan-out.ts";
import type { HashAlgorithm } from "../hash.ts";
import { readHashNumber } from "../hash-id.ts";
import { attempt, FormatError } from "../problem.ts";
import { NUL, Reader } from "../reader.ts";
import type { Shown } from "../recording.ts";
import type { ByteSource } from "../source.ts";
import { compareNames, fromBytes, grouped } from "../text.ts";
import { asText } from "../values.ts";
import { asPosition } from "./positions.ts";

const TITLES = {
  PNAM: "pack names",
  OIDF: "fan-out table",
  OIDL: "ids",
  OOFF: "packs and offsets",
  LOFF: "large offsets",
  RIDX: "pseudo-pack order",
  BTMP: "each pack's bits",
};
/** If there is a LOFF chunk, an offset with this bit is a row of it. */
const LARGE = 0x80000000;

interface MidxHeader {
  version: number;
  packCount: number;
  chunks: Chunks;
}

/** Where a multi-pack-index stands, which the file does not say. */
export interface MidxPlace {
  /** From the file's own folder to that of the packs: empty, or `../` for a layer of a chain. */
  toPacks: string;
  /** How many objects the layers below have. */
  first: number;
}

function readHeader(reader: Reader): MidxHeader {
  reader.heading(1, "Header");
  reader.signature("MIDX");
  const version = reader.u8("Version");
  if (version !== 1 && version !== 2) reader.fail(`has version ${version}; the known versions are 1 and 2`, 4);
  readHashNumber(reader, "u8");
  const chunkCount = reader.u8("Number of chunks");
  reader.u8("Number of base files");
  const packCount = reader.u32("Number of packs");
  return { version, packCount, chunks: readTableOfContents(reader, chunkCount, TITLES) };
}

/** The name of a pack, from that of its idx. Nothing for one that would lead out of the folder of packs. */
export function packNameOf(idxName: string | undefined): string | undefined {
  return idxName && /^[^/\\]+\.idx$/.test(idxName) ? idxName.replace(/idx$/, "pack") : undefined;
}

function readPackNames(reader: Reader, { version, packCount }: MidxHeader, toPacks = ""): string[] {
  const show = (bytes: Buffer): Shown => {
    const name = fromBytes(bytes);
    return packNameOf(name) ? { text: asText(bytes), link: { kind: "file", file: toPacks + name } } : asText(bytes);
  };
  const names: string[] = [];
  while (names.length < packCount) {
    const start = reader.offset;
    const name = fromBytes(reader.bytesUntil(NUL, "Pack name", show));
    if (name === "") reader.fail(`names ${grouped(names.length)} of its ${grouped(packCount)} packs`, start);
    if (version === 1 && compareNames(names.at(-1) ?? "", name) >= 0)
      reader.problem("has pack names out of order, which version 1 does not allow", start);
    names.push(name);
  }
  if (reader.remaining < 4) reader.skip(reader.remaining, "Padding");
  return names;
}

function packNamesIn({ source, hash }: Reader, header: MidxHeader): string[] {
  const reader = new Reader(source, hash);
  const { offset, length } = requireChunk(reader, header.chunks, "PNAM");
  reader.seek(offset).end = offset + length;
  return readPackNames(reader, header);
}

export function readMidx(reader: Reader, { toPacks, first }: MidxPlace = { toPacks: "", first: 0 }): void {
  const header = readHeader(reader);
  const { chunks } = header;
  const ids = attempt(() => sortedIdsIn(reader, chunks));
  const names = attempt(() => packNamesIn(reader, header)) ?? [];
  const idAt = (row: number) => (ids && row >= 0 && row < ids.count ? ids.idAt(row) : undefined);
  const packFile = (pack: number) => {
    const name = packNameOf(names[pack]);
    return name && toPacks + name;
  };
  const large = chunks.get("LOFF");

  const readOffsetRow = (row: number) => {
    const pack = reader.u32("Pack number", (value) => {
      const file = packFile(value);
      return file ? { text: `${value} (${packNameOf(names[value])})`, link: { kind: "file", file } } : String(value);
    });
    reader.u32("Offset in the pack", (value) => {
      const id = idAt(row);
      const owner = id ? ` for ${id.slice(0, 12)}` : "";
      if (!large || value < LARGE) return inPack(`${value}${owner}`, value, packFile(pack));
      const offset = large.offset + (value - LARGE) * 8;
      return { text: `large offset ${value - LARGE}${owner}`, link: { kind: "byte", offset } };
    });
  };
  let packsOfLarge: Map<number, number> | undefined;
  const readLargeOffset = (row: number) =>
    reader.u64("Large offset", (value) => {
      packsOfLarge ??= packsOfLargeOffsets(reader, chunks.get("OOFF"), row);
      return inPack(String(value), Number(value), packFile(packsOfLarge.get(row) ?? -1));
    });
  const readBitsOfPack = (pack: number) => {
    const name = packNameOf(names[pack]) ?? `pack ${pack}`;
    reader.u32("First bit of the pack", (value) => `${value} for ${name}`);
    reader.u32("Number of bits of the pack");
  };
  const asRow = asPosition((position) => idAt(position - first));

  readChunks(reader, chunks, TITLES, {
    PNAM: () => readPackNames(reader, header, toPacks),
    OIDF: () => readFanOut(reader),
    OIDL: () => readRows(reader, reader.hash.size, () => reader.objectId("Object name")),
    OOFF: () => readRows(reader, 8, readOffsetRow),
    LOFF: () => readRows(reader, 8, readLargeOffset),
    RIDX: () => readRows(reader, 4, () => reader.u32("Position of the object", asRow)),
    BTMP: () => readRows(reader, 8, readBitsOfPack),
  });
}

function inPack(text: string, offset: number, file: string | undefined): Shown {
  return file ? { text, link: { kind: "byte", offset, file } } : text;
}

/** Only the row that names a large offset says which pack it is in. Gives that for a page of them, from `from` on. */
function packsOfLargeOffsets({ source, recording }: Reader, offsets: Chunk | undefined, from: number) {
  const packs = new Map<number, number>();
  if (!offsets || !recording) return packs;
  const to = from + (recording.end - recording.start) / 8 + 1;
  const step = 1024 * 1024;
  for (let start = 0; start < offsets.length; start += step) {
    const rows = source.read(offsets.offset + start, Math.min(step, offsets.length - start));
    for (let at = 0; at + 8 <= rows.length; at += 8) {
      const row = rows.readUInt32BE(at + 4) - LARGE;
      if (row >= from && row < to) packs.set(row, rows.readUInt32BE(at));
    }
  }
  return packs;
}

/** Look-ups in one multi-pack-index. A row counts its ids in sorted order, and a pack its pack names, each from 0. */
export class Midx {
  readonly version: number;
  readonly ids: SortedIds;
  readonly count: number;
  /** The names of the packs' idx files. */
  readonly packNames: string[];
  readonly chunks: Chunks;
  readonly checksum: string;
  private readonly offsetsAt: number;

  constructor(
    readonly source: ByteSource,
    hash: HashAlgorithm,
  ) {
    const reader = new Reader(source, hash);
    const header = readHeader(reader);
    this.version = header.version;
    this.chunks = header.chunks;
    this.packNames = packNamesIn(reader, header);
    this.ids = sortedIdsIn(reader, this.chunks);
    this.count = this.ids.count;
    this.offsetsAt = requireChunk(reader, this.chunks, "OOFF", this.count * 8).offset;
    this.checksum = source.read(source.size - hash.size, hash.size).toString("hex");
  }

  locationAt(row: number): { pack: number; offset: number } {
    const at = this.offsetsAt + row * 8;
    const pack = this.u32(at);
    const stored = this.u32(at + 4);
    if (pack >= this.packNames.length)
      throw new FormatError(at, `puts an object in pack ${pack}, but names only ${this.packNames.length}`);
    const large = this.chunks.get("LOFF");
    if (!large || stored < LARGE) return { pack, offset: stored };
    const largeCount = Math.floor(large.length / 8);
    if (stored - LARGE >= largeCount)
      throw new FormatError(at + 4, `names large offset ${stored - LARGE}, but has only ${largeCount}`);
    return { pack, offset: Number(this.source.read(large.offset + (stored - LARGE) * 8, 8).readBigUInt64BE(0)) };
  }

  /** Which bits of a bitmap stand for a pack's objects, if there is a BTMP chunk. */
  bitsOfPack(pack: number): { first: number; count: number } | undefined {
    const at = this.rowIn("BTMP", this.packNames.length, 8, pack);
    return at === undefined ? undefined : { first: this.u32(at), count: this.u32(at + 4) };
  }

  /** The position of the nth object in pseudo-pack order, if there is a RIDX chunk. It counts the layers below. */
  positionInOrder(nth: number): number | undefined {
    const at = this.rowIn("RIDX", this.count, 4, nth);
    return at === undefined ? undefined : this.u32(at);
  }

  /** The lowest position in the RIDX chunk, which is how many objects the layers below have. It reads all of it. */
  lowestPosition(): number | undefined {
    const at = this.count > 0 ? this.rowIn("RIDX", this.count, 4, 0) : undefined;
    if (at === undefined) return undefined;
    const table = this.source.read(at, this.count * 4);
    let lowest = Infinity;
    for (let row = 0; row < this.count; row++) lowest = Math.min(lowest, table.readUInt32BE(row * 4));
    return lowest;
  }

  private rowIn(id: string, count: number, rowSize: number, row: number): number | undefined {
    const chunk = this.chunks.get(id);
    if (!chunk || chunk.length === count * rowSize) return chunk && chunk.offset + row * rowSize;
    const message = `has ${grouped(chunk.length)} bytes in its ${id} chunk, not ${grouped(count * rowSize)}`;
    throw new FormatError(chunk.offset, message);
  }

  private u32(offset: number): number {
    return this.source.read(offset, 4).readUInt32BE(0);
  }
}
