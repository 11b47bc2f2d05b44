import type { IndexEntry } from "../../formats/index/entry.ts";
import { canonicalMode, MODE } from "../../formats/mode.ts";
import { fromBytes } from "../../formats/text.ts";
import type { Form } from "../../protocol.ts";
import { ifSound, orError } from "../../repository/errors.ts";
import { isFile } from "../../repository/files.ts";
import type { Index } from "../../repository/index.ts";
import type { Job } from "../../repository/job.ts";
import type { Repository } from "../../repository/repository.ts";
import { pathFinder } from "../../repository/trees.ts";
import { type FileState, WorkTree } from "../../repository/work-tree.ts";
import type { Action } from "../view.ts";

const STAGES = ["", "base", "ours", "theirs"];

const DOUBTS = {
  filter: "a filter applies",
  ident: "$Id$ is expanded",
  "working-tree-encoding": "its encoding is converted",
  "line ends": "only its line ends differ, and git converts those",
  unreadable: "it cannot be read",
};

/** What can be said of an index entry, and done with it. The bytes form counts entries as the file stores them. */
export function indexLenses(
  repository: Repository,
  index: Index,
  form: Form,
  job: Job,
): (position: number) => Promise<Action[]> {
  const againstHead = headComparer(repository);
  const workTree = repository.workTree === undefined ? undefined : new WorkTree(repository, repository.workTree);
  return async (position) => {
    const entry = form === "bytes" ? index.storedEntryAt(position) : index.entries.entryAt(position);
    const path = fromBytes(entry.path);
    const file = workTree?.locate(path);
    // Git does not compare these with the work tree either.
    const isCompared = entry.stage === 0 && !entry.skipWorktree && !entry.assumeValid && path !== "";
    const state = isCompared ? await workTree?.compare(entry, index.writtenAtMs, job) : undefined;
    return [
      openObject(entry, path),
      ...(file && isFile(file) ? [{ title: "Open file", target: { kind: "file", path: file } } satisfies Action] : []),
      ...(entry.stage === 0
        ? againstHead(entry, path)
        : [{ title: `Conflict: ${STAGES[entry.stage]} (stage ${entry.stage})` }]),
      ...[
        state && describeState(state),
        entry.intentToAdd && "intent-to-add",
        entry.skipWorktree && "skip-worktree",
        entry.assumeValid && "assume-valid",
      ].flatMap((title) => (title ? [{ title }] : [])),
    ];
  };
}

function openObject({ mode, id }: IndexEntry, path: string): Action {
  if (mode === MODE.gitlink) return { title: "Submodule" };
  return { title: mode === MODE.tree ? "Open tree" : "Open blob", target: { kind: "object", id, path } };
}

function describeState(state: FileState): string | undefined {
  if (state.kind === "unknown") return `May differ in the work tree: ${DOUBTS[state.because]}`;
  return { same: undefined, changed: "Changed in the work tree", missing: "Missing from the work tree" }[state.kind];
}

/** Says nothing where HEAD's side cannot be read. */
function headComparer({ refs, objects }: Repository): (entry: IndexEntry, path: string) => Action[] {
  const { id, state } = refs.resolve("HEAD");
  const tree = id && ifSound(() => objects.commit(id)?.tree);
  const find = tree ? pathFinder(objects, tree) : () => (state === "absent" ? undefined : "unknown");
  return (entry, path) => {
    const committed = orError(() => find(path.replace(/\/$/, "")));
    if (committed === "unknown" || committed instanceof Error) return [];
    if (!committed || (committed.mode === MODE.tree) !== (entry.mode === MODE.tree))
      return [{ title: "New: not in HEAD" }];
    if (committed.id === entry.id && canonicalMode(committed.mode) === canonicalMode(entry.mode))
      return [{ title: "Same as HEAD" }];
    return [
      {
        title: "Changed against HEAD",
        target: committed.mode === MODE.gitlink ? undefined : { kind: "object", id: committed.id, path },
      },
    ];
  };
}
