import type { BinaryFormat } from "../../formats/identify.ts";
import type { BinaryFile } from "../git-file.ts";
import { checkBitmap } from "./bitmap.ts";
import { checkTrailer } from "./checksums.ts";
import { checkCommitGraph } from "./commit-graph.ts";
import { checkMtimes, checkRev } from "./companions.ts";
import type { Check } from "./findings.ts";
import { checkIndex } from "./index.ts";
import { checkLoose } from "./loose.ts";
import { checkMidx } from "./midx.ts";
import { checkReftable } from "./reftable.ts";

export type CheckedFormat = Exclude<BinaryFormat, "pack" | "idx" | "bundle">;

const CHECKERS: Record<CheckedFormat, (file: BinaryFile, check: Check) => Promise<void>> = {
  index: checkIndex,
  rev: checkRev,
  mtimes: checkMtimes,
  bitmap: checkBitmap,
  midx: checkMidx,
  "commit-graph": checkCommitGraph,
  reftable: checkReftable,
  loose: async ({ path, hash }, { findings, job }) =>
    findings.addSurveyed(await checkLoose({ paths: [path], hash }, job)),
};

/** Checks one binary file that is no pack: its checksum, its form, and it against what it is derived from. */
export async function checkFile(file: BinaryFile, format: CheckedFormat, check: Check): Promise<void> {
  const { path, hash } = file;
  const { findings, job } = check;
  findings.count(format);
  await findings.during(path, () => CHECKERS[format](file, check));
  if (format === "loose" || format === "reftable") return;
  const fault = await checkTrailer({ path, hash, maySkip: format === "index" }, job);
  if (fault) findings.add(fault);
}
