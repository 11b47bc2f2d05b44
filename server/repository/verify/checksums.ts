import { createHash } from "node:crypto";
import { type HashAlgorithm, isNullId } from "../../formats/hash.ts";
import { readIdx } from "../../formats/pack/idx.ts";
import { Reader } from "../../formats/reader.ts";
import { grouped } from "../../formats/text.ts";
import { FileSource } from "../file-source.ts";
import type { Job } from "../job.ts";
import { addFault, type Fault, type Faults, faultOf, noFaults } from "./faults.ts";

export const READ_STEP = 256 * 1024;
const ROWS_AT_ONCE = 2048;

export interface FileToCheck {
  path: string;
  hash: HashAlgorithm;
  /** Where the bytes that the checksum covers begin: in a bundle, at its pack. */
  start?: number;
  /** An index may have zeros in place of its checksum. */
  maySkip?: boolean;
}

/** Checks that a file ends in the hash of what comes before. */
export async function checkTrailer(file: FileToCheck, job: Job): Promise<Fault | undefined> {
  const { path, hash, start = 0, maySkip } = file;
  const source = FileSource.open(path);
  const offset = source.size - hash.size;
  if (offset < start) return { path, offset: source.size, message: "is too short to end in a checksum" };
  const stored = source.read(offset, hash.size).toString("hex");
  if (maySkip && isNullId(stored)) return undefined;
  const state = createHash(hash.name);
  for (let at = start; at < offset; at += READ_STEP) {
    state.update(source.read(at, Math.min(READ_STEP, offset - at)));
    if (job.isDue) await job.pause();
  }
  const actual = state.digest("hex");
  if (stored === actual) return undefined;
  return { path, offset, message: `its checksum is ${stored}, but its content hashes to ${actual}` };
}

/** What an idx can be checked for without its pack: its checksum, and that a search can find each id. */
export async function checkIdx(file: FileToCheck, job: Job): Promise<Faults> {
  const faults = noFaults();
  const trailer = await checkTrailer(file, job);
  if (trailer) addFault(faults, trailer);
  try {
    await checkOrder(file, faults, job);
  } catch (error) {
    addFault(faults, faultOf(error, file.path));
  }
  return faults;
}

async function checkOrder({ path, hash }: FileToCheck, faults: Faults, job: Job): Promise<void> {
  const source = FileSource.open(path);
  const { version, fanOut, idsAt } = readIdx(new Reader(source, hash));
  const rowSize = hash.size + (version === 1 ? 4 : 0);
  const count = fanOut[255] ?? 0;
  let previous = "";
  for (let first = 0; first < count; first += ROWS_AT_ONCE) {
    const rows = source.read(idsAt + first * rowSize, ROWS_AT_ONCE * rowSize);
    for (let position = first; position < Math.min(first + ROWS_AT_ONCE, count); position++) {
      const at = (position - first) * rowSize;
      const id = rows.toString("hex", at, at + hash.size);
      const byte = rows[at] ?? 0;
      const offset = idsAt + position * rowSize;
      // Equal ids are in order: git accepts a pack that holds an object twice.
      if (id < previous) addFault(faults, { path, offset, message: `is out of order: ${id} comes after ${previous}` });
      else if (position < (fanOut[byte - 1] ?? 0) || position >= (fanOut[byte] ?? 0)) {
        const message = `has ${id} at position ${grouped(position)}, which is not where its fan-out table leads`;
        addFault(faults, { path, offset, message });
      }
      previous = id;
    }
    if (job.isDue) await job.pause();
  }
}
