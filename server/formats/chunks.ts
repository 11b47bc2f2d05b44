import { readFanOut, SortedIds } from "./fan-out.ts";
import { Reader } from "./reader.ts";
import { grouped } from "./text.ts";
import { asOffset, asText } from "./values.ts";

/** A row of the table of contents. `length` is what the file has of the chunk: less than it should if it is cut. */
export interface Chunk {
  id: string;
  offset: number;
  length: number;
}

/** By id, in the order of the file. That may be any order, so a chunk finds those it depends on here. */
export type Chunks = ReadonlyMap<string, Chunk>;

/** What the chunks of one format are called, by id. */
export type ChunkTitles = Readonly<Record<string, string>>;

/** How each is read, by id. The reader is at the chunk's start, and `reader.remaining` is the chunk's length. */
export type ChunkReaders = Readonly<Record<string, (chunk: Chunk) => void>>;

const TERMINATOR = "\0\0\0\0";

function describe(id: string, titles: ChunkTitles): string {
  return `${asText(Buffer.from(id, "latin1"))} (${id === TERMINATOR ? "end of the chunks" : (titles[id] ?? "unknown")})`;
}

/** The table that follows the header: a row for each of `count` chunks, and one that says where the last ends. */
export function readTableOfContents(reader: Reader, count: number, titles: ChunkTitles): Chunks {
  reader.heading(1, "Table of contents");
  const rows = Array.from({ length: count + 1 }, () => {
    const at = reader.offset;
    const id = reader.bytes(4, "Chunk id", (bytes) => describe(bytes.toString("latin1"), titles)).toString("latin1");
    return { at, id, offset: reader.u64("Chunk offset", (offset) => asOffset(Number(offset))) };
  });
  const { size } = reader.source;
  const chunks = new Map<string, Chunk>();
  let earliest = reader.offset;
  for (const [row, { at, id, offset }] of rows.entries()) {
    const next = rows[row + 1];
    if (offset < earliest) reader.fail(`has a chunk offset that goes back to byte ${grouped(offset)}`, at + 4);
    earliest = offset;
    if (!next) {
      if (id !== TERMINATOR) reader.problem(`has more in its table of contents than its ${count} chunks`, at);
      if (offset > size) reader.problem(`ends at byte ${grouped(size)}, before its chunks do`, at + 4);
      break;
    }
    if (id === TERMINATOR) reader.fail(`has a table of contents that ends after ${row} of its ${count} chunks`, at);
    if (chunks.has(id)) reader.fail(`has the chunk ${describe(id, titles)} twice`, at);
    if (offset <= size) chunks.set(id, { id, offset, length: Math.min(next.offset, size) - offset });
  }
  return chunks;
}

/** Reads each chunk under a heading, then the checksum. A fault in one chunk does not hide the next. */
export function readChunks(reader: Reader, chunks: Chunks, titles: ChunkTitles, readers: ChunkReaders): void {
  for (const chunk of chunks.values()) {
    const { id, offset, length } = chunk;
    const read = readers[id];
    reader.seek(offset).heading(1, `Chunk ${describe(id, titles)}`);
    reader.within(length, `chunk ${id}`, () => {
      if (!read) return;
      read(chunk);
      if (reader.remaining > 0) reader.fail(`has ${grouped(reader.remaining)} bytes too many in its ${id} chunk`);
    });
  }
  reader.heading(1, "Trailer");
  reader.checksum();
  if (reader.remaining > 0) reader.fail(`has ${grouped(reader.remaining)} bytes after its checksum`);
}

/** For look-ups by position: a chunk that must be there, and must have `length` bytes if that is given. */
export function requireChunk(reader: Reader, chunks: Chunks, id: string, length?: number): Chunk {
  const chunk = chunks.get(id) ?? reader.fail(`has no ${id} chunk`, 0);
  if (length === undefined || chunk.length === length) return chunk;
  return reader.fail(`has ${grouped(chunk.length)} bytes in its ${id} chunk, not ${grouped(length)}`, chunk.offset);
}

/** The ids that the chunks OIDF and OIDL hold between them. It records nothing, and does not move the reader. */
export function sortedIdsIn(reader: Reader, chunks: Chunks): SortedIds {
  const { source, hash } = reader;
  const fanOut = readFanOut(new Reader(source, hash).seek(requireChunk(reader, chunks, "OIDF", 256 * 4).offset));
  const { offset } = requireChunk(reader, chunks, "OIDL", (fanOut[255] ?? 0) * hash.size);
  return new SortedIds(source, fanOut, { at: offset, rowSize: hash.size, idSize: hash.size });
}

/** Reads the rest of a chunk as rows of one size. */
export function readRows(reader: Reader, rowSize: number, readRow: (row: number) => void): void {
  reader.table(Math.ceil(reader.remaining / rowSize), rowSize, "a row of a chunk", readRow);
}
