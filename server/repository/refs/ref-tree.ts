import type { ObjectId } from "../../formats/hash.ts";
import { canonicalMode, MODE } from "../../formats/mode.ts";
import type { RefValue } from "../../formats/refs/loose.ts";
import { compareNames, fromBytes } from "../../formats/text.ts";
import type { Job } from "../job.ts";
import type { ObjectStore } from "../objects/store.ts";
import { changedPaths } from "../trees.ts";

const PEELED_SUFFIX = " ^";
const MOST_TREES = 100_000;

export interface TreeRef {
  name: string;
  value: RefValue | { kind: "broken"; cause: string };
}

/** JGit's RefTree keeps all refs in the tree of the commit that such a ref names. */
export function holdsRefTree(name: string): boolean {
  return name.startsWith("refs/txn/");
}

/** A path is a name under `refs/`, unless it starts with `..`. A gitlink is a ref, and a symlink a symbolic ref. */
export async function readRefTree(objects: ObjectStore, tree: ObjectId, job: Job): Promise<TreeRef[]> {
  const values = new Map<string, TreeRef["value"]>();
  for (const { path, after } of changedPaths(objects, undefined, tree, MOST_TREES)) {
    const name = path.startsWith("..") ? path.slice(2) : `refs/${path}`;
    const mode = after && canonicalMode(after.mode);
    const target = after && mode === MODE.symlink ? objects.read(after.id)?.content : undefined;
    if (after && mode === MODE.gitlink) values.set(name, { kind: "direct", id: after.id });
    else if (target) values.set(name, { kind: "symbolic", target: fromBytes(target) });
    else values.set(name, { kind: "broken", cause: "is missing, or neither a gitlink nor a symlink" });
    if (job.isDue) await job.pause();
  }
  for (const [name, value] of values) {
    const peeled = values.get(name + PEELED_SUFFIX);
    if (value.kind !== "direct" || peeled?.kind !== "direct") continue;
    value.peeled = peeled.id;
    values.delete(name + PEELED_SUFFIX);
  }
  return Array.from(values, ([name, value]) => ({ name, value })).sort((a, b) => compareNames(a.name, b.name));
}
