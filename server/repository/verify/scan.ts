import { isNullId } from "../../formats/hash.ts";
import { grouped } from "../../formats/text.ts";
import { FileSource } from "../file-source.ts";
import type { Job } from "../job.ts";
import { scanPack } from "../objects/pack-scan.ts";
import type { FileToCheck } from "./checksums.ts";
import { addFault, entryFault, type Faults, faultOf, noFaults } from "./faults.ts";

export interface Scanned {
  faults: Faults;
  hashed: number;
}

/** Checks a pack that has no idx to compare with. One that `mayBeThin` need not hold the bases of its deltas. */
export async function checkByScan(file: FileToCheck & { mayBeThin: boolean }, job: Job): Promise<Scanned> {
  const { path, hash, start = 0, mayBeThin } = file;
  const source = FileSource.open(path);
  const { order, errors, missingBases } = await scanPack(source, start, hash, job);
  const faults = noFaults();
  for (const error of errors) addFault(faults, faultOf(error, path));
  const end = order.offsetAt(order.count);
  if (errors.length === 0 && end + hash.size !== source.size) {
    const message = `has ${grouped(source.size - end)} bytes after its last entry, where a checksum takes ${hash.size}`;
    addFault(faults, { path, offset: end, message });
  }
  const missing = new Set(missingBases);
  let hashed = 0;
  for (let position = 0; position < order.count; position++) {
    if (job.isDue) await job.pause();
    if (!isNullId(order.idAt(position))) {
      hashed++;
      continue;
    }
    const entry = order.pack.entryAt(order.offsetAt(position));
    const fault = (what: string) => addFault(faults, entryFault(path, entry.offset, what));
    if (entry.kind === "ref-delta" && missing.has(entry.baseId) && !mayBeThin)
      fault(`is a delta against ${entry.baseId}, which cannot be built from this pack`);
    if (entry.kind === "ofs-delta" && order.offsetAt(order.positionAround(entry.baseOffset)) !== entry.baseOffset)
      fault(`has its base at offset ${grouped(entry.baseOffset)}, where no entry starts`);
  }
  return { faults, hashed };
}
