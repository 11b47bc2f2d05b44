import { digest, type HashAlgorithm, type ObjectId } from "../hash.ts";
import { NUL, type Reader, SPACE } from "../reader.ts";
import { asText } from "../values.ts";

export const OBJECT_TYPES = ["commit", "tree", "blob", "tag"] as const;
export type ObjectType = (typeof OBJECT_TYPES)[number];

export interface ObjectHeader {
  type: ObjectType;
  size: number;
}

export interface GitObject {
  type: ObjectType;
  content: Buffer;
}

export function objectTypeNamed(name: string | undefined): ObjectType | undefined {
  return OBJECT_TYPES.find((type) => type === name);
}

/** `type size\0`, which comes before the content in what is hashed, and in a loose object. */
export function readObjectHeader(reader: Reader): ObjectHeader {
  const name = reader.bytesUntil(SPACE, "Object type");
  const type = objectTypeNamed(name.toString("latin1")) ?? reader.fail(`has the unknown type ${asText(name)}`, 0);
  const sizeAt = reader.offset;
  const size = reader.decimalUntil(NUL, "Content size");
  if (size < 0 || !Number.isSafeInteger(size)) reader.fail("has an impossible size in its header", 0);
  if (reader.offset - sizeAt > String(size).length + 1)
    reader.fail("has zeros before the size in its header, which git refuses", 0);
  return { type, size };
}

export function encodeObjectHeader({ type, size }: ObjectHeader): Buffer {
  return Buffer.from(`${type} ${size}\0`, "latin1");
}

export function hashObject(hash: HashAlgorithm, { type, content }: GitObject): ObjectId {
  return digest(hash, encodeObjectHeader({ type, size: content.length }), content);
}

/** How far git looks for a NUL to tell binary from text. */
export const BINARY_PROBE_SIZE = 8000;

export function isBinary(content: Buffer): boolean {
  return content.subarray(0, BINARY_PROBE_SIZE).includes(NUL);
}
