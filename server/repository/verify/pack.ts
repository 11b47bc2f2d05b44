import { readBundleHeader } from "../../formats/bundle.ts";
import type { HashAlgorithm } from "../../formats/hash.ts";
import { Idx } from "../../formats/pack/idx.ts";
import { readPackHeader } from "../../formats/pack/pack.ts";
import { Reader } from "../../formats/reader.ts";
import { bufferSource } from "../../formats/source.ts";
import { grouped } from "../../formats/text.ts";
import { DamageError, orError } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import { isFile } from "../files.ts";
import type { Job } from "../job.ts";
import { siblingOf } from "../objects/pack.ts";
import { LARGE_OBJECT } from "./buffers.ts";
import { addFault, type Fault, type Faults, faultOf, MOST_FAULTS, noFaults } from "./faults.ts";
import type { Forest } from "./forest.ts";
import type { Survey, Surveyed } from "./survey.ts";
import { Threads } from "./threads.ts";
import { COUNTER } from "./walk.ts";

/** A pack up to this size is done in about the time that workers take to start. */
const SMALL_PACK = 256 * 1024;

export interface PackVerdict {
  /** In the order of the files. */
  faults: DamageError[];
  /** With those that were not kept. */
  faultCount: number;
  /** By the idx, or else by the pack's header. */
  count: number;
  /** The objects that could be built. */
  hashed: number;
  /** Absent if there is no idx that can be read, so that the pack was scanned. */
  idx?: { path: string; version: 1 | 2; inflatedBytes: number };
  /** A bundle with prerequisites, whose deltas may need objects that it does not hold. */
  mayBeThin: boolean;
  /** One for each thread, if a survey was given. */
  surveyed: Surveyed[];
}

interface Check {
  source: FileSource;
  hash: HashAlgorithm;
  threads: Threads;
  /** Each step adds what it finds. */
  found: Faults[];
  own: Faults;
  survey: Survey | undefined;
  surveyed: Surveyed[];
}

/** Checks a pack with its idx, a pack alone, or a bundle. Damage is in the result; only cancelling or a lost file throws. */
export async function verifyPack(
  path: string,
  hash: HashAlgorithm,
  isBundle: boolean,
  job: Job,
  survey?: Survey,
): Promise<PackVerdict> {
  const source = FileSource.open(path);
  const idxPath = !isBundle && isFile(siblingOf(path, "idx")) ? siblingOf(path, "idx") : undefined;
  const threads = new Threads(job, Math.max(source.size, idxPath ? FileSource.open(idxPath).size : 0) > SMALL_PACK);
  const own = noFaults();
  const check: Check = { source, hash, threads, own, found: [own], survey, surveyed: [] };
  try {
    const header = readHeaders(check, isBundle);
    const file = { path, hash, start: header.start };
    const checksums = async () => ({
      trailer: await threads.run("checkTrailer", file),
      ofIdx: idxPath ? await threads.run("checkIdx", { path: idxPath, hash }) : noFaults(),
    });
    const [{ trailer, ofIdx }, plan] = await threads.watch(
      Promise.all([checksums(), idxPath ? threads.run("planForest", file) : undefined]),
      () => ["Checking checksums", 0, 0],
    );
    if (trailer) addFault(own, trailer);
    check.found.push(ofIdx, plan?.faults ?? noFaults());
    let counts: Pick<PackVerdict, "count" | "hashed" | "idx"> = { count: header.count ?? 0, hashed: 0 };
    if (idxPath && plan?.forest) counts = await checkWithIdx(check, plan.forest, idxPath, header.count);
    else if (header.count !== undefined) {
      const scan = threads.run("checkByScan", { ...file, mayBeThin: header.mayBeThin });
      const { faults, hashed } = await threads.watch(scan, () => ["Checking objects", 0, 0]);
      check.found.push(faults);
      counts.hashed = hashed;
    }
    return {
      ...counts,
      ...gather(check.found, trailer ? undefined : idxPath),
      mayBeThin: header.mayBeThin,
      surveyed: check.surveyed,
    };
  } finally {
    await threads.close();
  }
}

/** There is no count if a header is damaged. */
function readHeaders(
  { source, hash, own }: Check,
  isBundle: boolean,
): { start: number; count?: number; mayBeThin: boolean } {
  const { path } = source;
  const reader = new Reader(source, hash);
  const bundle = isBundle ? orError(() => readBundleHeader(reader)) : undefined;
  const header = bundle instanceof Error ? bundle : orError(() => readPackHeader(reader));
  for (const problem of reader.problems) addFault(own, { path, ...problem });
  if (header instanceof Error) addFault(own, faultOf(header, path));
  const { packAt = 0, prerequisites = [] } = bundle instanceof Error ? {} : (bundle ?? {});
  return {
    start: packAt,
    count: header instanceof Error ? undefined : header.count,
    mayBeThin: prerequisites.length > 0,
  };
}

async function checkWithIdx(
  { source, hash, threads, own, found, survey, surveyed }: Check,
  forest: Forest,
  idxPath: string,
  stated: number | undefined,
): Promise<Pick<PackVerdict, "count" | "hashed" | "idx">> {
  const { path } = source;
  const idx = new Idx(bufferSource(Buffer.from(forest.idx)), hash);
  const { count, version, packChecksum } = idx;
  if (stated !== undefined && stated !== count) {
    const message = `the pack's header counts ${grouped(stated)} objects, but the idx lists ${grouped(count)}`;
    addFault(own, { path, offset: 8, message, idxOffset: (version === 1 ? 0 : 8) + 255 * 4 });
  }
  const offset = Math.max(0, source.size - hash.size);
  const trailer = source.read(offset, hash.size).toString("hex");
  if (trailer !== packChecksum) {
    const message = `the pack ends in ${trailer || "nothing"}, but the idx is for one that ends in ${packChecksum}`;
    addFault(own, { path, offset, message, idxOffset: idx.source.size - 2 * hash.size });
  }
  // Even a small pack can hold an object that would take this thread too long.
  threads.usesWorkers ||= forest.largest > LARGE_OBJECT / 8;
  const counters = new Int32Array(new SharedArrayBuffer(4 * Object.keys(COUNTER).length));
  const walks = Array.from({ length: threads.width }, () => threads.run("walkForest", { forest, counters, survey }));
  const parts = await threads.watch(Promise.all(walks), () => [
    "Checking objects",
    Atomics.load(counters, COUNTER.done),
    count,
  ]);
  found.push(...parts.map(({ faults }) => faults));
  surveyed.push(...parts.flatMap((part) => part.surveyed ?? []));
  const sum = (key: "hashed" | "bytes") => parts.reduce((total, part) => total + part[key], 0);
  return { count, hashed: sum("hashed"), idx: { path: idxPath, version, inflatedBytes: sum("bytes") } };
}

/** `blamedIdx` is given if the pack's own checksum is right, so that where the two disagree the idx is wrong. */
function gather(found: Faults[], blamedIdx: string | undefined): Pick<PackVerdict, "faults" | "faultCount"> {
  const placed = (fault: Fault) =>
    blamedIdx && fault.idxOffset !== undefined
      ? new DamageError(blamedIdx, fault.message, fault.idxOffset)
      : new DamageError(fault.path, fault.message, fault.offset);
  const all = found.flatMap(({ kept }) => kept.map(placed));
  // Two steps may stumble over the same thing.
  const distinct = [...new Map(all.map((error) => [`${error.offset} ${error.message}`, error])).values()];
  return {
    faults: distinct
      .slice(0, MOST_FAULTS)
      .sort((a, b) => Number(a.path < b.path) - Number(a.path > b.path) || (a.offset ?? 0) - (b.offset ?? 0)),
    faultCount: found.reduce((total, { count }) => total + count, distinct.length - all.length),
  };
}
