import { createHash } from "node:crypto";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { checkFitsInMemory } from "../../formats/limits.ts";
import { peekLooseHeader } from "../../formats/object/loose.ts";
import type { GitObject } from "../../formats/object/object.ts";
import { FormatError } from "../../formats/problem.ts";
import { inflateChunks, wrongSize } from "../../formats/zlib.ts";
import { FileGoneError } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import { idOfLoosePath } from "../git-file.ts";
import type { Job } from "../job.ts";
import { addFault, faultOf } from "./faults.ts";
import { type Survey, type Surveyed, Surveyor } from "./survey.ts";

export interface LooseFiles {
  paths: string[];
  hash: HashAlgorithm;
  survey?: Survey;
}

/** Checks each file against the id that its path spells, if it spells one. */
export async function checkLoose({ paths, hash, survey }: LooseFiles, job: Job): Promise<Surveyed> {
  const surveyor = new Surveyor(hash, survey);
  for (const path of paths) {
    try {
      const { id, object } = await inflateAndHash(FileSource.open(path), hash, job);
      const named = idOfLoosePath(path) ?? id;
      if (id !== named) throw new FormatError(0, `holds a ${object.type} that hashes to ${id}, not to ${named}`);
      surveyor.meet(id, object, path, 0);
    } catch (error) {
      if (error instanceof FileGoneError) throw error;
      addFault(surveyor.result.flaws, faultOf(error, path));
    }
  }
  return surveyor.result;
}

/** A blob is streamed, and comes back with no content. */
async function inflateAndHash(
  source: FileSource,
  hash: HashAlgorithm,
  job: Job,
): Promise<{ id: ObjectId; object: GitObject }> {
  const { type, size, contentAt } = peekLooseHeader(source);
  const state = createHash(hash.name);
  const kept: Buffer[] = [];
  const chunks = inflateChunks(source, 0, contentAt + size + 1);
  let total = 0;
  let step = chunks.next();
  for (; !step.done && total <= contentAt + size; step = chunks.next()) {
    state.update(step.value);
    total += step.value.length;
    if (type !== "blob") {
      checkFitsInMemory(total, "the object");
      kept.push(step.value);
    }
    if (job.isDue) await job.pause();
  }
  if (!step.done || total !== contentAt + size) throw wrongSize(0, size);
  if (step.value < source.size) throw new FormatError(step.value, "has bytes after the end of its zlib stream");
  return { id: state.digest("hex"), object: { type, content: Buffer.concat(kept).subarray(contentAt) } };
}
