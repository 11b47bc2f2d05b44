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
  /** A document that is searched for links. */
  scannedCharacters: 32 * MiB,
} as const;

/** Input that may be sound, but is past one of the limits. */
export class LimitError extends Error {}

export function checkFitsInMemory(size: number, what: string): void {
  if (size <= LIMITS.bytesInMemory) return;
  throw new LimitError(
    `${what} is ${grouped(size)} bytes, and the limit for data held in memory is ${LIMITS.bytesInMemory / MiB} MiB`,
  );
}
