import { type HashAlgorithm, isFullId, type ObjectId } from "../hash.ts";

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
