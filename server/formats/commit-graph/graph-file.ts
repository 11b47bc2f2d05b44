import { type Chunk, type Chunks, readChunks, readRows, sortedIdsIn } from "../chunks.ts";
import { readFanOut } from "../fan-out.ts";
import type { ObjectId } from "../hash.ts";
import { attempt } from "../problem.ts";
import type { Reader } from "../reader.ts";
import type { Shown } from "../recording.ts";
import { grouped } from "../text.ts";
import { asObject, asTime } from "../values.ts";
import { BLOOM_HEADER_SIZE, readBloomSettings } from "./bloom.ts";
import { CHUNK_TITLES, COMMIT_DATA_SIZE, dateFrom, layoutOf, NO_PARENT, readHeader, TOP_BIT } from "./layout.ts";

/** The commits of a file and of the layers below it. */
export interface Positions {
  count: number;
  /** The position of the file's own first commit. */
  topStart: number;
  idAt(position: number): ObjectId;
}

interface Context {
  reader: Reader;
  chunks: Chunks;
  /** Absent if a layer cannot be read, so that what a position stands for is not known. */
  positions: Positions | undefined;
  idOfRow(row: number): ObjectId | undefined;
}

export function layerFileName(checksum: string): string {
  return `graph-${checksum}.graph`;
}

export function noSuchParent(position: number, count: number): string {
  return `names a parent at position ${grouped(position)}, but there are only ${grouped(count)} commits`;
}

/** The whole file, field by field. */
export function readCommitGraph(reader: Reader, positions?: Positions): void {
  const header = readHeader(reader);
  const { chunks } = header;
  if (reader.problems.length === 0) reader.recover(() => layoutOf(reader, header));
  const ids = attempt(() => sortedIdsIn(reader, chunks));
  const idOfRow = (row: number) => (ids && row < ids.count ? ids.idAt(row) : undefined);
  const context = { reader, chunks, positions, idOfRow };
  const readOverflow = () => readRows(reader, 8, () => reader.u64("Large date correction", (value) => `${value} s`));
  readChunks(reader, chunks, CHUNK_TITLES, {
    OIDF: () => readFanOut(reader),
    OIDL: () => readRows(reader, reader.hash.size, () => reader.objectId("Object name")),
    CDAT: () => readRows(reader, reader.hash.size + COMMIT_DATA_SIZE, (row) => readCommit(context, row)),
    GDA2: () => readCorrections(context, chunks.get("GDO2")),
    GDO2: readOverflow,
    GDAT: () => readCorrections(context, chunks.get("GDOV")),
    GDOV: readOverflow,
    EDGE: () => readRows(reader, 4, () => readEdge(context)),
    BIDX: () => readFilterIndex(context),
    BDAT: () => readFilters(context),
    BASE: () => readRows(reader, reader.hash.size, () => reader.objectId("Base graph", asLayerFile)),
  });
}

function asLayerFile(checksum: string): Shown {
  const file = layerFileName(checksum);
  return { text: file, link: { kind: "file", file } };
}

function owner({ idOfRow }: Context, row: number): string {
  return ` for ${idOfRow(row)?.slice(0, 12) ?? `row ${row}`}`;
}

/** It and `asRowOf` run while a field is shown, so a problem is noted at the start of that field. */
function asParent({ reader, positions }: Context, position: number, remark = ""): Shown {
  if (positions && position < positions.count) {
    const id = positions.idAt(position);
    return { text: `${position} (${id})${remark}`, link: { kind: "object", id } };
  }
  if (positions) reader.problem(noSuchParent(position, positions.count));
  return `${position}${remark}`;
}

function asRowOf(reader: Reader, chunk: Chunk | undefined, row: number, size: number, text: string): Shown {
  if (chunk && (row + 1) * size <= chunk.length)
    return { text, link: { kind: "byte", offset: chunk.offset + row * size } };
  reader.problem(`names ${text}, which is not there`);
  return text;
}

function readCommit(context: Context, row: number): void {
  const { reader, chunks, positions, idOfRow } = context;
  reader.heading(2, () => {
    const id = idOfRow(row);
    return [positions ? `Position ${positions.topStart + row}` : `Row ${row}`, ...(id ? [": ", asObject(id)] : [])];
  });
  reader.objectId("Root tree");
  const show = (position: number) => (position === NO_PARENT ? "none" : asParent(context, position));
  reader.u32("First parent", show);
  reader.u32("Second parent", (value) =>
    value < TOP_BIT
      ? show(value)
      : asRowOf(reader, chunks.get("EDGE"), value - TOP_BIT, 4, `the list at extra edge ${value - TOP_BIT}`),
  );
  const word = reader.u32("Topological level", (value) =>
    value & 3 ? `${value >>> 2}, and ${value & 3} as the top bits of the date` : `${value >>> 2}`,
  );
  reader.u32("Commit date", (lowBits) => asTime(dateFrom(word, lowBits)));
}

function readEdge(context: Context): void {
  context.reader.u32("Further parent", (value) =>
    asParent(context, value % TOP_BIT, value < TOP_BIT ? "" : ", the last"),
  );
}

function readCorrections(context: Context, overflow: Chunk | undefined): void {
  const { reader } = context;
  readRows(reader, 4, (row) => {
    reader.u32("Date correction", (value) =>
      value < TOP_BIT
        ? `${value} s${owner(context, row)}`
        : asRowOf(reader, overflow, value - TOP_BIT, 8, `overflow row ${value - TOP_BIT}${owner(context, row)}`),
    );
  });
}

/** Where, among the filters, a row's starts: that is where the one before it ends. */
function filterStart({ source }: Reader, index: Chunk, row: number): number {
  return row === 0 ? 0 : source.read(index.offset + (row - 1) * 4, 4).readUInt32BE(0);
}

function readFilterIndex(context: Context): void {
  const { reader, chunks } = context;
  const index = chunks.get("BIDX");
  const data = chunks.get("BDAT");
  readRows(reader, 4, (row) => {
    reader.u32("End of the filter", (end) => {
      const text = `${end}${owner(context, row)}`;
      if (!index || !data) return text;
      const start = filterStart(reader, index, row);
      if (start <= end && end <= data.length - BLOOM_HEADER_SIZE)
        return { text, link: { kind: "byte", offset: data.offset + BLOOM_HEADER_SIZE + start } };
      reader.problem(`has a Bloom filter that cannot end at ${text}`);
      return text;
    });
  });
}

function readFilters(context: Context): void {
  const { reader, chunks } = context;
  readBloomSettings(reader);
  const index = chunks.get("BIDX") ?? reader.fail("has Bloom filters, but no BIDX chunk to say where each ends");
  const { offset: first, end } = reader;
  const offsetAt = (row: number) => Math.min(first + filterStart(reader, index, row), end);
  reader.records({ count: Math.floor(index.length / 4), offsetAt }, (row) => {
    const length = offsetAt(row + 1) - reader.offset;
    if (length > 0) reader.skip(length, "Bloom filter", () => describeFilter(context, row, length));
  });
}

function describeFilter({ reader, idOfRow }: Context, row: number, length: number): Shown {
  const only = length === 1 ? reader.peek(1)[0] : undefined;
  const content = only === 0 ? "no changed paths" : only === 0xff ? "too many changed paths" : `${length * 8} bits`;
  const id = idOfRow(row);
  return id ? { text: `${content} for ${id.slice(0, 12)}`, link: { kind: "object", id } } : content;
}
