import { join } from "node:path";
import type { ObjectId } from "../../formats/hash.ts";
import { ifSound } from "../errors.ts";
import { isFile, listFolder } from "../files.ts";
import type { Job } from "../job.ts";
import { FIRST_BYTES } from "../objects/enumeration.ts";
import { siblingOf } from "../objects/pack.ts";
import type { Repository } from "../repository.ts";
import { graftsOf } from "../rewrites.ts";
import { faultOf } from "./faults.ts";
import { type Findings, type Objects, objectsOf } from "./findings.ts";
import { IdSet } from "./id-set.ts";
import { verifyPack } from "./pack.ts";
import { bitOfType, type Survey, typeOfBit } from "./survey.ts";
import { Threads } from "./threads.ts";

const LOOSE_AT_ONCE = 256;

export interface CheckedObjects extends Objects {
  /** The parents that count, for a shallow or grafted commit. */
  grafts: Map<ObjectId, ObjectId[]>;
  /** False if some object, reachable or not, names one that is missing, damaged or of another type. */
  isClosed: boolean;
}

/** Checks every copy of every object, in alternates too, and meanwhile what each names. */
export async function checkObjects(repository: Repository, findings: Findings, job: Job): Promise<CheckedObjects> {
  const { hash } = repository;
  const { ids, loose, packs } = await listObjects(repository, findings, job);
  const grafts = graftsOf(repository);
  for (const id of repository.shallow) grafts.set(id, []);
  const bytes = () => new Uint8Array(new SharedArrayBuffer(ids.data.count));
  const survey: Survey = { hash, ids: ids.data, types: bytes(), wanted: bytes(), cut: new Set(grafts.keys()) };
  survey.types[ids.numberOf(repository.objects.emptyTree)] = bitOfType("tree");
  // What an object from a promisor remote names, that remote has promised.
  const promised = IdSet.empty(hash);
  const absent = IdSet.empty(hash);
  const isPromisor = (path: string) => isFile(siblingOf(path, "promisor"));
  // Those come first, since only the first copy of an object is looked into.
  for (const path of [...packs.filter(isPromisor), ...packs.filter((pack) => !isPromisor(pack))]) {
    await findings.during(path, async () => {
      const { faults, faultCount, hashed, surveyed } = await verifyPack(path, hash, false, job, survey);
      findings.addAll({ kept: faults.map((error) => faultOf(error, path)), count: faultCount });
      findings.count("pack");
      findings.count("packed", hashed);
      for (const part of surveyed) {
        findings.addSurveyed(part);
        (isPromisor(path) ? promised : absent).addAll(part.absent);
      }
    });
  }
  await checkAllLoose(loose, survey, absent, findings, job);
  const since = objectsOf(repository);
  const typeOf = (id: ObjectId) => {
    const number = ids.numberOf(id);
    return number < 0 ? since.typeOf(id) : typeOfBit(survey.types[number]);
  };
  const isClosed =
    promised.covers(absent.data) &&
    survey.wanted.every((wanted, number) => wanted === 0 || wanted === survey.types[number]) &&
    [...grafts.values()].flat().every((parent) => typeOf(parent) === "commit");
  return { repository, typeOf, isPromised: (id) => promised.numberOf(id) >= 0, grafts, isClosed };
}

async function listObjects({ objects, hash }: Repository, findings: Findings, job: Job) {
  const readable = objects.packs();
  const packed = readable.reduce((total, { idx }) => total + idx.count, 0);
  const ids = IdSet.empty(hash, packed + 4096);
  const add = (id: ObjectId) => ids.add(Buffer.from(id, "hex"));
  add(objects.emptyTree);
  const loose: string[] = [];
  const packs: string[] = [];
  for (const folder of objects.folders()) {
    for (const byte of FIRST_BYTES) {
      // The look-up passes over a folder that cannot be listed.
      await findings.during(folder.path, () => listFolder(join(folder.path, byte)));
      for (const id of folder.looseIds(byte)) {
        add(id);
        loose.push(folder.loosePath(id));
      }
      if (job.isDue) await job.pause("Listing objects", ids.data.count, packed + loose.length);
    }
    for (const { name } of ifSound(() => listFolder(folder.packFolder)) ?? []) {
      const path = join(folder.packFolder, name);
      if (name.endsWith(".pack") && isFile(siblingOf(path, "idx"))) packs.push(path);
    }
  }
  for (const { idx } of readable) {
    for (let row = 0; row < idx.count; row++) {
      add(idx.ids.idAt(row));
      if (row % 256 === 0 && job.isDue) await job.pause("Listing objects", ids.data.count, packed + loose.length);
    }
  }
  return { ids, loose, packs };
}

async function checkAllLoose(paths: string[], survey: Survey, absent: IdSet, findings: Findings, job: Job) {
  const threads = new Threads(job, paths.length > 2 * LOOSE_AT_ONCE);
  let taken = 0;
  const work = async () => {
    while (taken < paths.length) {
      const batch = paths.slice(taken, taken + LOOSE_AT_ONCE);
      taken += batch.length;
      const surveyed = await threads.run("checkLoose", { paths: batch, hash: survey.hash, survey });
      findings.addSurveyed(surveyed);
      findings.count("loose", batch.length);
      absent.addAll(surveyed.absent);
    }
  };
  try {
    const all = Promise.all(Array.from({ length: threads.width }, work));
    await threads.watch(all, () => ["Checking loose objects", findings.checked.get("loose") ?? 0, paths.length]);
  } finally {
    taken = paths.length;
    await threads.close();
  }
}
