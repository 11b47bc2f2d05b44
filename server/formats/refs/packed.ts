import { type HashAlgorithm, isFullId, type ObjectId } from "../hash.ts";
import { LF } from "../reader.ts";

export interface PackedRef {
  name: string;
  id: ObjectId;
  peeled?: ObjectId;
  /** From 0. */
  line: number;
}

export interface PackedRefs {
  /** What the header promises: `peeled`, `fully-peeled`, `sorted`. */
  traits: string[];
  refs: PackedRef[];
  malformedLines: number[];
}

export const PACKED_REFS_HEADER = "# pack-refs with:";
const CARET = 0x5e;

/** An optional header, then `id name` lines, each of which may be followed by `^id` with its peeled value. */
export function parsePackedRefs(text: string, hash: HashAlgorithm): PackedRefs {
  const packed: PackedRefs = { traits: [], refs: [], malformedLines: [] };
  const width = hash.size * 2;
  const lines = text.split("\n");
  // What follows the last newline was cut short, so its name cannot be trusted.
  const unterminated = lines.pop();
  for (const [line, content] of lines.entries()) {
    const last = packed.refs.at(-1);
    const id = content.slice(0, width);
    if (content[width] === " " && isFullId(id, hash)) {
      packed.refs.push({ name: content.slice(width + 1), id: id.toLowerCase(), line });
    } else if (content[0] === "^" && last?.line === line - 1 && isFullId(content.slice(1), hash)) {
      last.peeled = content.slice(1).toLowerCase();
    } else if (line === 0 && content.startsWith(PACKED_REFS_HEADER)) {
      packed.traits = content.slice(PACKED_REFS_HEADER.length).split(" ").filter(Boolean);
    } else {
      packed.malformedLines.push(line);
    }
  }
  if (unterminated) packed.malformedLines.push(lines.length);
  return packed;
}

/** The start of the record that holds the byte at `offset`. A ref's line and its `^id` line are one record. */
export function startOfRecord(bytes: Buffer, offset: number): number {
  const startOfLine = (at: number) => (at > 0 ? bytes.lastIndexOf(LF, at - 1) + 1 : 0);
  const start = startOfLine(offset);
  return bytes[start] === CARET && start > 0 ? startOfLine(start - 1) : start;
}

export function endOfRecord(bytes: Buffer, offset: number): number {
  const endOfLine = (at: number) => bytes.indexOf(LF, at) + 1 || bytes.length;
  const end = endOfLine(offset);
  return bytes[end] === CARET ? endOfLine(end) : end;
}

/** Where the record of a name starts in a sorted file. It halves the range of bytes, as git does. */
export function searchSorted(bytes: Buffer, name: Buffer, hash: HashAlgorithm): number | undefined {
  let low = bytes.indexOf(LF) + 1;
  let high = bytes.length;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const start = startOfRecord(bytes, middle);
    const nameAt = start + hash.size * 2 + 1;
    let same = 0;
    while (same < name.length && bytes[nameAt + same] === name[same]) same++;
    // A newline sorts before every byte that a name may hold.
    const order = (bytes[nameAt + same] ?? LF) - (name[same] ?? LF);
    if (order === 0) return start;
    if (order < 0) low = endOfRecord(bytes, middle);
    else high = start;
  }
  return undefined;
}
