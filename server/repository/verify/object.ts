import { createHash } from "node:crypto";
import type { ObjectId } from "../../formats/hash.ts";
import { encodeObjectHeader } from "../../formats/object/object.ts";
import { NotFoundError } from "../errors.ts";
import type { PackedObject } from "../objects/pack.ts";
import type { Repository } from "../repository.ts";
import { entryFault } from "./faults.ts";
import type { Check } from "./findings.ts";
import { checkLoose } from "./loose.ts";
import { Surveyor } from "./survey.ts";

/** Checks every copy of an object. */
export async function checkObject({ objects, hash }: Repository, id: ObjectId, check: Check): Promise<void> {
  const { findings, job } = check;
  const paths = objects.folders().flatMap((folder) => folder.findLoose(id)?.path ?? []);
  findings.addSurveyed(await checkLoose({ paths, hash }, job));
  for (const pack of objects.packs()) {
    await findings.during(pack.path, async () => {
      const copy = pack.find(id);
      if (!copy) return;
      paths.push(pack.path);
      await checkPacked(copy, id, check);
    });
  }
  if (paths.length === 0 && findings.errors.count === 0 && id !== objects.emptyTree)
    throw new NotFoundError(`${id}: no such object is stored here`);
  findings.count("object", paths.length);
}

async function checkPacked(copy: PackedObject, id: ObjectId, { findings, job }: Check): Promise<void> {
  const { path, offset, pack } = copy;
  const header = copy.header();
  const state = createHash(pack.hash.name).update(encodeObjectHeader(header));
  for (const chunk of copy.chunks()) {
    state.update(chunk);
    if (job.isDue) await job.pause();
  }
  const actual = state.digest("hex");
  if (actual !== id) findings.add(entryFault(path, offset, `hashes to ${actual}, but the idx gives ${id}`));
  else if (header.type !== "blob") {
    const surveyor = new Surveyor(pack.hash);
    surveyor.meet(id, copy.read(), path, offset);
    findings.addSurveyed(surveyor.result);
  }
}
