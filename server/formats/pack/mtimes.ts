import type { HashAlgorithm } from "../hash.ts";
import { readHashNumber } from "../hash-id.ts";
import { Reader } from "../reader.ts";
import type { ByteSource } from "../source.ts";
import { asTime } from "../values.ts";
import { forObject, type IdAt, NO_IDS } from "./positions.ts";

interface MtimesLayout {
  count: number;
  timesAt: number;
  packChecksum: string;
}

/** For each object of a cruft pack, in the order of the idx, when it was last written. The count is not stored. */
export function readMtimes(reader: Reader, idAt: IdAt = NO_IDS): MtimesLayout {
  reader.heading(1, "Header");
  reader.signature("MTME");
  const version = reader.u32("Version");
  if (version !== 1) reader.fail(`has version ${version}; the known version is 1`, 4);
  readHashNumber(reader, "u32");
  const count = Math.max(0, Math.floor((reader.remaining - 2 * reader.hash.size) / 4));
  reader.heading(1, "Times, in the order of the idx");
  const timesAt = reader.table(count, 4, "the table of times", (row) => {
    reader.u32("Modification time", (seconds) => forObject(asTime(seconds), idAt(row)));
  });
  reader.heading(1, "Trailer");
  const packChecksum = reader.objectId("Pack checksum", (text) => ({ text, link: { kind: "file", file: "*.pack" } }));
  reader.checksum();
  if (reader.remaining > 0) reader.problem("has a size that no number of objects explains");
  return { count, timesAt, packChecksum };
}

/** Look-ups in a `.mtimes`. A position is that of the object in the pack's idx. */
export class Mtimes {
  readonly count: number;
  readonly packChecksum: string;
  private readonly timesAt: number;

  constructor(
    readonly source: ByteSource,
    hash: HashAlgorithm,
  ) {
    const layout = readMtimes(new Reader(source, hash));
    this.count = layout.count;
    this.packChecksum = layout.packChecksum;
    this.timesAt = layout.timesAt;
  }

  /** Where in the file the time is. */
  offsetOf(position: number): number {
    return this.timesAt + position * 4;
  }

  secondsAt(position: number): number {
    return this.source.read(this.offsetOf(position), 4).readUInt32BE(0);
  }
}
