import type { Reader } from "../reader.ts";

export interface BloomSettings {
  version: number;
  hashCount: number;
  bitsPerPath: number;
}

export const BLOOM_HEADER_SIZE = 12;

function isKnown(version: number): boolean {
  return version === 1 || version === 2;
}

/** The start of the chunk BDAT. */
export function readBloomSettings(reader: Reader): BloomSettings {
  return {
    version: reader.u32("Filter version", (version) => (isKnown(version) ? `${version}` : `${version} (unknown)`)),
    hashCount: reader.u32("Hashes for each path"),
    bitsPerPath: reader.u32("Bits for each path"),
  };
}
