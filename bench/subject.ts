import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { git, scattered } from "./measure.ts";

/** The repository that is measured. */
export interface Subject {
  repo: string;
  /** Its largest pack. */
  pack: string;
  idx: string;
  count: number;
  /** Objects of every type, as often as the pack has them. */
  objects: string[];
  commits: string[];
}

export const HOVERS = 2000;

export function subjectAt(repo: string): Subject {
  const folder = join(git(repo, ["rev-parse", "--path-format=absolute", "--git-common-dir"]), "objects", "pack");
  const packs = readdirSync(folder).flatMap((name) => (name.endsWith(".pack") ? join(folder, name) : []));
  const [pack] = packs.sort((a, b) => statSync(b).size - statSync(a).size);
  if (!pack) throw new Error(`${repo} has no pack. "git gc" makes one.`);
  const idx = pack.replace(/pack$/, "idx");
  const ids = git(repo, ["show-index"], readFileSync(idx)).match(/[0-9a-f]{40,}/g) ?? [];
  const commits = scattered(git(repo, ["rev-list", "--all"]).split("\n"), HOVERS);
  return { repo, pack, idx, count: ids.length, objects: scattered(ids, 200_000), commits };
}
