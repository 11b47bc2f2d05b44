import type { ObjectId } from "../../formats/hash.ts";
import { ifSound, orError } from "../errors.ts";
import type { Job } from "../job.ts";
import { countObjects, ID_SPACE, idsBetween } from "../objects/enumeration.ts";
import type { Repository } from "../repository.ts";
import { graftsOf } from "../rewrites.ts";
import { type Root, refNamesOf, rootsOf, worktreesOf } from "../roots.ts";
import { type Pointer, pointersOf } from "./pointers.ts";

/** What keeps an object alive. If a ref does, the rest is of no interest. */
export type Hold = "ref" | "index" | "index and reflog" | "reflog" | "nothing";

export interface Census {
  /** Counts copies. */
  count: number;
  /** Absent in a repository too large to list at each change. */
  ids?: ObjectId[];
  /** Only what is certain: an object that is not in here may be held by anything. */
  holds: Map<ObjectId, Hold>;
  /** Why `holds` lacks some objects. */
  gap?: "size" | "unreadable";
}

const MOST_OBJECTS = 2000;
const MOST_ROOTS = 5000;
const MOST_POINTERS = 100_000;

const holdOf = ({ kind }: Root): Hold => (kind === "ref" || kind === "reflog" ? kind : "index");

/** Every object of a small repository, and what keeps it alive. Of a large one, only how many there are. */
export async function takeCensus(repository: Repository, job: Job): Promise<Census> {
  const { objects } = repository;
  const { loose, packed } = await countObjects(objects, job);
  const count = loose + packed;
  const holds = new Map<ObjectId, Hold>();
  if (count > MOST_OBJECTS) return { count, holds, gap: "size" };
  const ids = idsBetween(objects, 0, ID_SPACE);
  const roots: Root[] = [];
  for await (const root of rootsOf(repository, job))
    if (roots.push(root) > MOST_ROOTS) return { count, ids, holds, gap: "size" };
  roots.push(...intendedRoots(repository));
  if (!(await areRootsSound(repository, job))) return { count, ids, holds, gap: "unreadable" };
  const grafts = graftsOf(repository);
  let budget = MOST_POINTERS;
  for (const hold of ["ref", "index", "reflog"] as const) {
    const pending: ObjectId[] = [];
    /** False if this adds nothing to what is known. */
    const mark = (id: ObjectId) => {
      const known = holds.get(id);
      const next = !known ? hold : known === "index" && hold === "reflog" ? "index and reflog" : known;
      holds.set(id, next);
      return next !== known;
    };
    const reach = (id: ObjectId, type: Pointer["type"]) => {
      if (type === "blob") mark(id);
      else if (type !== "submodule") pending.push(id);
    };
    for (const root of roots) if (holdOf(root) === hold) reach(root.id, "type" in root ? root.type : undefined);
    for (let id = pending.pop(); id; id = pending.pop()) {
      if (!mark(id)) continue;
      const pointers = objects.has(id) ? ifSound(() => pointersOf(repository, id, budget)) : undefined;
      // A reflog may outlast what it names. Behind anything else that cannot be read, any object may lie.
      if (!pointers && (hold !== "reflog" || objects.has(id))) return { count, ids, holds, gap: "unreadable" };
      budget -= pointers?.length ?? 0;
      if (budget <= 0) return { count, ids, holds, gap: "size" };
      for (const pointer of pointers ?? []) reach(pointer.id, pointer.type);
      pending.push(...(grafts.get(id) ?? []));
      if (job.isDue) await job.pause();
    }
  }
  for (const id of ids) if (!holds.has(id)) holds.set(id, "nothing");
  return { count, ids, holds };
}

/** `git add -N` stages the empty blob, which need not exist but is kept if it does. */
function* intendedRoots(repository: Repository): Generator<Root> {
  for (const worktree of worktreesOf(repository)) {
    const entries = ifSound(() => worktree.index)?.entries;
    for (let position = 0; entries && position < Math.min(entries.count, MOST_ROOTS); position++) {
      const entry = ifSound(() => entries.entryAt(position));
      if (!entry?.intentToAdd) continue;
      const { id, path } = entry;
      yield { kind: "index entry", id, type: "blob", path, worktree, indexPath: worktree.indexPath, offset: undefined };
    }
  }
}

/** Whether `rootsOf` has passed over nothing. */
async function areRootsSound(repository: Repository, job: Job): Promise<boolean> {
  for (const worktree of worktreesOf(repository)) {
    const { refs } = worktree;
    const index = orError(() => worktree.index);
    if (index instanceof Error || index?.sharedError || index?.file.problems.length) return false;
    if ((await refs.store.list(job)).errors.length > 0) return false;
    for (const name of await refNamesOf(worktree, job)) {
      const ref = orError(() => refs.read(name));
      if (ref instanceof Error || ref?.value.kind === "broken" || refs.damage(name).length > 0) return false;
    }
  }
  return repository.objects.packErrors().length === 0;
}
