import { join } from "node:path";
import { statOf } from "./files.ts";
import type { Repository } from "./repository.ts";

/** Something that git has begun and not finished, with the ref or the file of the git folder that says so. */
export type Operation = { name: string } & ({ ref: string } | { file: string });

const BY_FILE = { "rebase-merge": "rebase", "rebase-apply": "rebase", BISECT_LOG: "bisect" };
const BY_REF = { MERGE_HEAD: "merge", CHERRY_PICK_HEAD: "cherry-pick", REVERT_HEAD: "revert" };

export function operationsOf({ gitDir, refs }: Repository): Operation[] {
  const has = (file: string) => statOf(join(gitDir, file)) !== undefined;
  const found: Operation[] = [];
  for (const [file, name] of Object.entries(BY_FILE)) {
    if (has(file)) found.push({ name: has(`${file}/applying`) ? '"git am"' : name, file });
  }
  for (const [ref, name] of Object.entries(BY_REF)) if (refs.read(ref)) found.push({ name, ref });
  const isBetweenPicks = has("sequencer") && !found.some((operation) => "ref" in operation);
  return isBetweenPicks ? [...found, { name: "series of cherry-picks or reverts", file: "sequencer" }] : found;
}
