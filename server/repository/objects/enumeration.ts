import type { ObjectId } from "../../formats/hash.ts";
import { hex } from "../../formats/values.ts";
import { statOf } from "../files.ts";
import type { Job } from "../job.ts";
import type { ObjectStore } from "./store.ts";

/** Ids are ranked by their first eight digits, from 0 up to this. */
export const ID_SPACE = 2 ** 32;

const MOST_MEASURED = 2000;

export const FIRST_BYTES = Array.from({ length: 256 }, (_, byte) => hex(byte, 2));

/** Counts copies: an object that is stored twice counts twice. */
export async function countObjects(store: ObjectStore, job: Job): Promise<{ loose: number; packed: number }> {
  let loose = 0;
  for (const [done, byte] of FIRST_BYTES.entries()) {
    for (const folder of store.folders()) loose += folder.looseIds(byte).length;
    if (job.isDue) await job.pause("Counting loose objects", done, 256);
  }
  return { loose, packed: store.packs().reduce((sum, pack) => sum + pack.idx.count, 0) };
}

/** The size of the loose objects' files. Of many, it is worked out from those of the first few folders. */
export function looseSize(store: ObjectStore, count: number): { bytes: number; isEstimate: boolean } {
  let bytes = 0;
  let measured = 0;
  for (const byte of FIRST_BYTES) {
    if (measured >= MOST_MEASURED) break;
    for (const folder of store.folders()) {
      for (const id of folder.looseIds(byte)) bytes += statOf(folder.loosePath(id))?.size ?? 0;
      measured += folder.looseIds(byte).length;
    }
  }
  return { bytes: measured && Math.round((bytes * count) / measured), isEstimate: measured < count };
}

/** The distinct ids that rank from `from` up to but not including `to`, sorted. */
export function idsBetween(store: ObjectStore, from: number, to: number): ObjectId[] {
  const low = hex(from, 8);
  const high = to < ID_SPACE ? hex(to, 8) : undefined;
  const ids = new Set<ObjectId>();
  for (const byte of FIRST_BYTES.slice(from >>> 24, ((to - 1) >>> 24) + 1)) {
    for (const folder of store.folders()) {
      for (const id of folder.looseIds(byte)) if (id >= low && (!high || id < high)) ids.add(id);
    }
  }
  for (const { idx } of store.packs()) {
    const end = high ? idx.ids.firstFrom(high) : idx.count;
    for (let position = idx.ids.firstFrom(low); position < end; position++) ids.add(idx.ids.idAt(position));
  }
  return [...ids].sort();
}
