import { createHash } from "node:crypto";
import type { ObjectId } from "../../formats/hash.ts";
import { FileGoneError } from "../errors.ts";
import { nextTurn } from "../freshness.ts";
import type { Job } from "../job.ts";
import { FIRST_BYTES } from "./enumeration.ts";
import type { ObjectFolder } from "./folder.ts";
import type { Pack } from "./pack.ts";
import type { ObjectStore } from "./store.ts";

const ATTEMPTS = 3;

/** Where a store's objects are at one moment. */
export interface Inventory {
  packs: Pack[];
  loose: { folder: ObjectFolder; ids: ObjectId[] }[];
  looseCount: number;
  /** Why other packs cannot be read. */
  errors: Error[];
  /** The same for as long as all of this is. */
  digest: string;
}

async function inventoryOf(store: ObjectStore, job: Job): Promise<Inventory> {
  const state = createHash("sha1");
  const loose: Inventory["loose"] = [];
  let looseCount = 0;
  for (const [done, byte] of FIRST_BYTES.entries()) {
    for (const folder of store.folders()) {
      const ids = folder.looseIds(byte);
      if (ids.length > 0) loose.push({ folder, ids });
      looseCount += ids.length;
      state.update(ids.join(""));
    }
    if (job.isDue) await job.pause("Listing loose objects", done, FIRST_BYTES.length);
  }
  // Packs come last, so that an object that is packed meanwhile is not missed.
  for (const folder of store.folders()) folder.dropChangedPacks();
  nextTurn();
  const packs = store.packs();
  const errors = store.packErrors();
  state.update([...packs.map(({ source }) => source.key), ...errors.map(({ message }) => message)].join());
  return { packs, loose, looseCount, errors, digest: state.digest("hex") };
}

/** Runs work on all objects, and starts it again if `git gc` takes a file away meanwhile. */
export async function withInventory<T>(
  store: ObjectStore,
  job: Job,
  work: (inventory: Inventory) => Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work(await inventoryOf(store, job));
    } catch (error) {
      if (!(error instanceof FileGoneError) || attempt === ATTEMPTS) throw error;
      nextTurn();
    }
  }
}
