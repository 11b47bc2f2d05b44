import type { GitObject, ObjectHeader } from "../../formats/object/object.ts";
import type { BUILT_IN_EMPTY_TREE } from "./empty-tree.ts";
import type { LooseObject } from "./loose.ts";
import type { PackedObject } from "./pack.ts";

/** One copy of an object. */
export interface StoredObject {
  /** The loose file, or the pack. */
  readonly path: string;
  /** Type and size, without inflating the content. */
  header(): ObjectHeader;
  read(): GitObject;
  /** The content piece by piece, so that a blob of any size can be shown. */
  chunks(): Iterable<Buffer>;
}

export type Location = LooseObject | PackedObject | typeof BUILT_IN_EMPTY_TREE;

/** The first `length` bytes of an object's content. */
export function startOf(object: StoredObject, length: number): Buffer {
  const chunks: Buffer[] = [];
  let total = 0;
  for (const chunk of object.chunks()) {
    chunks.push(chunk);
    total += chunk.length;
    if (total >= length) break;
  }
  return Buffer.concat(chunks, Math.min(total, length));
}
