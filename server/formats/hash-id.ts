import { HASH_ALGORITHMS, type HashAlgorithm } from "./hash.ts";
import type { Reader } from "./reader.ts";

/** Newer formats name their hash function by number: 1 for SHA-1, 2 for SHA-256. */
export function hashNumbered(number: number | undefined): HashAlgorithm | undefined {
  return HASH_ALGORITHMS[(number ?? 0) - 1];
}

export function readHashNumber(reader: Reader, width: "u8" | "u32"): void {
  const start = reader.offset;
  const number = reader[width]("Hash function", (value) => `${value} (${hashNumbered(value)?.title ?? "unknown"})`);
  if (hashNumbered(number) !== reader.hash)
    reader.fail(`names hash function ${number}, which is not ${reader.hash.title}`, start);
}
