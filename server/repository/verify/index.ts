import { isNullId } from "../../formats/hash.ts";
import type { IndexEntry } from "../../formats/index/entry.ts";
import { quotePath } from "../../formats/quoting.ts";
import { FileGoneError } from "../errors.ts";
import type { BinaryFile } from "../git-file.ts";
import { type Index, loadIndex, readIndexAhead } from "../index.ts";
import { type IndexRoot, rootsOfIndex } from "../roots.ts";
import { checkTrailer } from "./checksums.ts";
import { type Fault, faultOf } from "./faults.ts";
import { type Check, type Objects, whyUnfit } from "./findings.ts";

const RESTAGE =
  '"git hash-object -w FILE" stores it again if the file is unchanged; "git rm --cached" drops the entry.';

export async function checkIndex({ path, hash }: BinaryFile, check: Check): Promise<void> {
  const { findings, job, objects } = check;
  await readIndexAhead(path, hash, job);
  const index = loadIndex(path, hash);
  if (!index) throw new FileGoneError(path);
  findings.addProblems(path, index.file.problems);
  if (index.sharedError) findings.add(faultOf(index.sharedError, path));
  else {
    if (index.sharedPath) await checkSharedIndex(index, index.sharedPath, check);
    await checkOrder(index, check);
  }
  // A shared index keeps entries that have since been replaced, whose objects may be gone.
  if (!objects || /sharedindex\.\w+$/.test(path)) return;
  for (const root of rootsOfIndex(index)) {
    const fault = faultOfIndexRoot(root, objects);
    if (fault) findings.add(fault);
    if (job.isDue) await job.pause();
  }
}

export function faultOfIndexRoot(root: IndexRoot, objects: Objects): Fault | undefined {
  const why = whyUnfit(objects, root.id, root.type);
  if (!why) return undefined;
  const what = root.kind === "index entry" ? "entry" : root.kind;
  return {
    path: root.indexPath,
    offset: root.offset,
    message: `the ${what} for ${quotePath(root.path, false) || "the top folder"} names ${why}`,
    remedy: root.kind === "index entry" ? RESTAGE : undefined,
  };
}

async function checkSharedIndex({ file }: Index, path: string, { findings, job }: Check): Promise<void> {
  findings.count("index");
  const fault = await checkTrailer({ path, hash: file.hash, maySkip: true }, job);
  if (fault) findings.add(fault);
  const { source } = loadIndex(path, file.hash)?.file ?? {};
  const offset = (source?.size ?? 0) - file.hash.size;
  const checksum = source?.read(offset, file.hash.size).toString("hex");
  if (checksum && !isNullId(checksum) && !path.endsWith(checksum))
    findings.add({ path, offset, message: `ends in ${checksum}, which is not the checksum that it is named by` });
}

async function checkOrder({ path, entries, file }: Index, { findings, job }: Check): Promise<void> {
  let previous: IndexEntry | undefined;
  for (let position = 0; position < entries.count; position++) {
    const entry = entries.entryAt(position);
    const order = previous ? Buffer.compare(previous.path, entry.path) : -1;
    if (previous && (order > 0 || (order === 0 && (previous.stage === 0 || previous.stage >= entry.stage)))) {
      const name = quotePath(entry.path, false);
      findings.add({
        path,
        offset: entries === file.entries ? file.entries.offsetAt(position) : undefined,
        message:
          order > 0
            ? `is out of order: ${name} comes after ${quotePath(previous.path, false)}`
            : `has ${name} at stage ${entry.stage} after stage ${previous.stage}`,
      });
    }
    previous = entry;
    if (job.isDue) await job.pause();
  }
}
