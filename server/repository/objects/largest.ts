import type { ObjectId } from "../../formats/hash.ts";
import type { ObjectType } from "../../formats/object/object.ts";
import { FileGoneError, inFile, isDataError, naming, orError } from "../errors.ts";
import { statOf } from "../files.ts";
import type { Job } from "../job.ts";
import { Sample } from "../sample.ts";
import { type Inventory, withInventory } from "./inventory.ts";
import { LooseObject } from "./loose.ts";
import type { Pack } from "./pack.ts";
import { packOrder } from "./pack-order.ts";
import type { ObjectStore } from "./store.ts";

export const MOST_RANKED = 50;
const MOST_ERRORS = 10;

interface Sizes {
  /** Of the content. */
  size: number;
  /** Of the loose file, or of the pack's entry. */
  stored: number;
}

/** One copy of an object. */
export interface Measured extends Sizes {
  id: ObjectId;
  type: ObjectType;
  path: string;
  /** Absent for a loose object. */
  entry?: { offset: number; depth: number };
}

export interface Ranking {
  /** The largest first. */
  by: Record<keyof Sizes, Measured[]>;
  /** Of all the copies that could be measured. */
  total: Sizes & { count: number };
  errors: Sample<Error>;
}

const MEASURES = ["size", "stored"] as const;

function emptyRanking(): Ranking {
  return { by: { size: [], stored: [] }, total: { size: 0, stored: 0, count: 0 }, errors: new Sample(MOST_ERRORS) };
}

/** Counts a copy, and asks what it is only if it is among the largest so far. */
function rank({ by, total }: Ranking, sizes: Sizes, describe: () => Measured): void {
  total.count++;
  total.size += sizes.size;
  total.stored += sizes.stored;
  if (sizes.size > (by.size[MOST_RANKED - 1]?.size ?? -1)) insert(by.size, "size", describe());
  if (sizes.stored > (by.stored[MOST_RANKED - 1]?.stored ?? -1)) insert(by.stored, "stored", describe());
}

/** Of the copies of one object, the largest counts. */
function insert(list: Measured[], measure: keyof Sizes, copy: Measured): void {
  const twin = list.find(({ id }) => id === copy.id);
  if (twin && twin[measure] >= copy[measure]) return;
  if (twin) list.splice(list.indexOf(twin), 1);
  list.splice(list.findLastIndex((kept) => kept[measure] >= copy[measure]) + 1, 0, copy);
  list.length = Math.min(list.length, MOST_RANKED);
}

const ofPacks = new WeakMap<Pack, Ranking>();
const ofLoose = new WeakMap<ObjectId[], Ranking>();

/** A small delta can build a large object, so the start of every delta is inflated. */
async function rankPack(pack: Pack, job: Job): Promise<Ranking> {
  const ranking = emptyRanking();
  const report = (error: unknown) => {
    const named = naming(pack.path, error);
    if (!isDataError(named) || named instanceof FileGoneError) throw named;
    ranking.errors.add(named);
  };
  const order = await packOrder(pack, job).catch(report);
  for (let position = 0; order && position < order.count; position++) {
    const offset = order.offsetAt(position);
    try {
      const sizes = { size: pack.objectSizeOf(pack.entryAt(offset)), stored: order.offsetAt(position + 1) - offset };
      rank(ranking, sizes, () => {
        const { type, depth } = order.summaryAt(position);
        return { ...sizes, id: order.idAt(position), type, path: pack.path, entry: { offset, depth } };
      });
    } catch (error) {
      report(error);
    }
    if (position % 32 === 0 && job.isDue) await job.pause("Measuring packed objects", position, order.count);
  }
  return ranking;
}

async function rankLoose({ folder, ids }: Inventory["loose"][number], onEach: () => Promise<void>): Promise<Ranking> {
  const ranking = emptyRanking();
  for (const id of ids) {
    const path = folder.loosePath(id);
    const header = orError(() => inFile(path, () => new LooseObject(path).header()));
    if (header instanceof FileGoneError) throw header;
    if (header instanceof Error) ranking.errors.add(header);
    else {
      const copy = { id, type: header.type, size: header.size, stored: statOf(path)?.size ?? 0, path };
      rank(ranking, copy, () => copy);
    }
    await onEach();
  }
  return ranking;
}

function merge(whole: Ranking, { by, total, errors }: Ranking): void {
  for (const measure of MEASURES) {
    whole.total[measure] += total[measure];
    for (const copy of by[measure]) insert(whole.by[measure], measure, copy);
  }
  whole.total.count += total.count;
  for (const error of errors.items) whole.errors.add(error);
  whole.errors.count += errors.count - errors.items.length;
}

/** The largest objects of a store. What is learnt of a pack, or of a folder of loose objects, is kept while it lasts. */
export function largestObjects(store: ObjectStore, job: Job): Promise<Ranking> {
  return withInventory(store, job, async ({ packs, loose, looseCount, errors }) => {
    const whole = emptyRanking();
    for (const error of errors) whole.errors.add(error);
    for (const pack of packs) {
      const ranking = ofPacks.get(pack) ?? (await rankPack(pack, job));
      ofPacks.set(pack, ranking);
      merge(whole, ranking);
      if (job.isDue) await job.pause();
    }
    let done = 0;
    const onEach = async () => (job.isDue ? job.pause("Measuring loose objects", done, looseCount) : undefined);
    for (const part of loose) {
      const ranking = ofLoose.get(part.ids) ?? (await rankLoose(part, onEach));
      ofLoose.set(part.ids, ranking);
      merge(whole, ranking);
      done += part.ids.length;
      await onEach();
    }
    return whole;
  });
}
