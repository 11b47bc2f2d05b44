import { grouped } from "./text.ts";

const MiB = 1024 * 1024;

/** Set above what real repositories hold. `docs/limits.md` lists them. */
export const LIMITS = {
  /** An object, a delta or a file of git's that has to be in memory whole. Larger blobs are streamed. */
  bytesInMemory: 512 * MiB,
  /** Git writes no chain deeper than 4,095. */
  deltaDepth: 10_000,
  /** Git's own default for `core.maxTreeDepth` is 2,048. */
  treeDepth: 4096,
  /** A name or other field that runs until a terminator. */
  fieldBytes: 16 * MiB,
  /** A commit or a tag, which takes many times its size once it is parsed. */
  commitBytes: 16 * MiB,
  /** Of a commit or a tag. Each parent is one. */
  headers: 200_000,
  /** In an index of version 4, where a few bytes can repeat all of the path before. The first `fieldBytes` are free. */
  averagePathBytes: 1024,
  /** What one page of a view holds, before escaping. */
  pageCharacters: 32 * MiB,
  /** In one document. */
  links: 250_000,
  /** A document that is searched for links. */
  scannedCharacters: 32 * MiB,
} as const;

/** Input that may be sound, but is past one of the limits. */
export class LimitError extends Error {}

export function checkLimit(count: number, limit: number, what: string, unit: string): void {
  if (count > limit) throw new LimitError(`${what} has ${grouped(count)} ${unit}, and the limit is ${grouped(limit)}`);
}

export function checkFitsInMemory(size: number, what: string): void {
  if (size <= LIMITS.bytesInMemory) return;
  throw new LimitError(
    `${what} is ${grouped(size)} bytes, and the limit for data held in memory is ${LIMITS.bytesInMemory / MiB} MiB`,
  );
}
