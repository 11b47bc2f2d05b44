import { join } from "node:path";
import { isFullId, type ObjectId } from "../formats/hash.ts";
import { ifSound } from "./errors.ts";
import { readText } from "./files.ts";
import type { Repository } from "./repository.ts";

/** Git follows this many replacements of replacements. */
const LONGEST_REPLACEMENT = 5;

/** The object that git reads when it is asked for `id`, if replace refs make that another. */
export function replacementOf(repository: Repository, id: ObjectId): ObjectId | undefined {
  let current = id;
  for (let step = 0; step < LONGEST_REPLACEMENT; step++) {
    const next = repository.refs.resolve(`refs/replace/${current}`).id;
    if (!next) break;
    current = next;
  }
  return current === id || repository.config.boolean("core.usereplacerefs") === false ? undefined : current;
}

/** The parents that `info/grafts` gives to commits. Git takes the first line for each, and passes over bad lines. */
export function graftsOf({ commonDir, hash }: Repository): Map<ObjectId, ObjectId[]> {
  const grafts = new Map<ObjectId, ObjectId[]>();
  for (const line of ifSound(() => readText(join(commonDir, "info", "grafts")))?.split("\n") ?? []) {
    const ids = line.trimEnd().toLowerCase().split(/[ \t]/);
    const [commit = "", ...parents] = ids;
    if (ids.every((id) => isFullId(id, hash)) && !grafts.has(commit)) grafts.set(commit, parents);
  }
  return grafts;
}
