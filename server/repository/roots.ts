import { join } from "node:path";
import { isNullId, type ObjectId } from "../formats/hash.ts";
import { ID_OFFSET } from "../formats/index/entry.ts";
import { typeOfMode } from "../formats/mode.ts";
import { isPerWorktreeRef } from "../formats/refs/name.ts";
import { ifSound } from "./errors.ts";
import { listFolder } from "./files.ts";
import type { Index } from "./index.ts";
import type { Job } from "./job.ts";
import type { RefStorage } from "./refs/store.ts";
import { Repository } from "./repository.ts";

export interface IndexRoot {
  kind: "index entry" | "cache tree" | "resolve undo";
  id: ObjectId;
  type: "blob" | "tree";
  /** In the work tree. */
  path: Buffer;
  indexPath: string;
  /** Of the id, or of its extension. Not known for the entries of a split index. */
  offset: number | undefined;
}

/** Something that keeps an object alive. `ORIG_HEAD` and the like do not. */
export type Root = { id: ObjectId; worktree: Repository } & (
  | { kind: "ref"; name: string; storage: RefStorage }
  /** `age` is the n of `name@{n}`. */
  | { kind: "reflog"; name: string; age: number }
  | IndexRoot
);

/** The repository as each of its worktrees sees it, the main one first. */
export function worktreesOf(repository: Repository): Repository[] {
  const { commonDir } = repository;
  const linked = ifSound(() => listFolder(join(commonDir, "worktrees")))?.filter(({ isFolder }) => isFolder) ?? [];
  return [commonDir, ...linked.map(({ name }) => join(commonDir, "worktrees", name)).sort()].map((gitDir) =>
    gitDir === repository.gitDir ? repository : new Repository({ home: gitDir, gitDir, commonDir }),
  );
}

/** HEAD and the other refs of a worktree. Those that all share count as the main one's. */
export async function refNamesOf(worktree: Repository, job: Job): Promise<string[]> {
  const { refs } = await worktree.refs.store.list(job);
  return ["HEAD", ...refs.map(({ name }) => name).filter((name) => belongsTo(worktree, name))];
}

function belongsTo({ gitDir, commonDir }: Repository, name: string): boolean {
  return gitDir === commonDir || isPerWorktreeRef(name);
}

/** Less a submodule's commit and a path that is only intended to be added, whose objects need not exist. */
export function* rootsOfIndex({ path: indexPath, entries, file, sharedError }: Index): Generator<IndexRoot> {
  for (let position = 0; position < entries.count; position++) {
    const entry = ifSound(() => entries.entryAt(position));
    const type = entry && typeOfMode(entry.mode);
    if (!entry || !type || type === "commit" || entry.intentToAdd || (sharedError && !entry.path.length)) continue;
    const offset = entries === file.entries ? file.entries.offsetAt(position) + ID_OFFSET : undefined;
    yield { kind: "index entry", id: entry.id, type, path: entry.path, indexPath, offset };
  }
  const { cacheTree = [], resolveUndo = [], present } = file.extensions;
  const offsetOf = (name: string) => present.find(({ signature }) => signature === name)?.offset;
  for (const { id, path } of cacheTree)
    if (id) yield { kind: "cache tree", id, type: "tree", path, indexPath, offset: offsetOf("TREE") };
  for (const { id, path, mode } of resolveUndo)
    if (typeOfMode(mode) === "blob")
      yield { kind: "resolve undo", id, type: "blob", path, indexPath, offset: offsetOf("REUC") };
}

/** Every root that can be read, in all worktrees. A symbolic ref is none: the ref that it leads to is. */
export async function* rootsOf(repository: Repository, job: Job): AsyncGenerator<Root> {
  for (const worktree of worktreesOf(repository)) {
    const { refs } = worktree;
    for (const name of await refNamesOf(worktree, job)) {
      const ref = ifSound(() => refs.read(name));
      if (ref?.value.kind === "direct") yield { kind: "ref", id: ref.value.id, worktree, name, storage: ref.storage };
      if (job.isDue) await job.pause();
    }
    const index = ifSound(() => worktree.index);
    for (const root of index ? rootsOfIndex(index) : []) {
      yield { ...root, worktree };
      if (job.isDue) await job.pause();
    }
    for (const name of await refs.store.reflogNames(job))
      if (belongsTo(worktree, name)) yield* rootsOfReflog(worktree, name, job);
  }
}

async function* rootsOfReflog(worktree: Repository, name: string, job: Job): AsyncGenerator<Root> {
  const entries = worktree.refs.reflog(name).toReversed();
  for (const [age, { oldId, newId }] of entries.entries()) {
    // An entry's old id is nearly always the new id of the one before it.
    for (const id of oldId === entries[age + 1]?.newId ? [newId] : [newId, oldId])
      if (!isNullId(id)) yield { kind: "reflog", id, worktree, name, age };
    if (job.isDue) await job.pause();
  }
}
