import { readHashNumber } from "../hash-id.ts";
import type { Reader } from "../reader.ts";
import type { Show } from "../values.ts";

export const REV_SIGNATURE = "RIDX";

export interface RevLayout {
  count: number;
  positionsAt: number;
  packChecksum: string;
}

/** A reverse index: for each entry of a pack, in the order of the file, its position in the idx. */
export function readRev(reader: Reader, showPosition?: Show<number>): RevLayout {
  reader.heading(1, "Header");
  reader.signature(REV_SIGNATURE);
  const version = reader.u32("Version");
  if (version !== 1) reader.fail(`has version ${version}; the known version is 1`, 4);
  readHashNumber(reader, "u32");
  const count = Math.max(0, Math.floor((reader.remaining - 2 * reader.hash.size) / 4));
  reader.heading(1, "Positions, in the order of the pack");
  const positionsAt = reader.table(count, 4, "the table of positions", () =>
    reader.u32("Position in the idx", showPosition),
  );
  reader.heading(1, "Trailer");
  const packChecksum = reader.objectId("Pack checksum", String);
  reader.checksum();
  if (reader.remaining > 0) reader.fail("has a size that no number of objects explains");
  return { count, positionsAt, packChecksum };
}
