import type { ObjectId } from "../formats/hash.ts";
import { LIMITS, LimitError } from "../formats/limits.ts";
import { canonicalMode } from "../formats/mode.ts";
import { compareTreeEntries, isSubtree, readTreeEntry, type TreeEntry, treeEntryEnd } from "../formats/object/tree.ts";
import { Reader } from "../formats/reader.ts";
import { bufferSource } from "../formats/source.ts";
import { fromBytes } from "../formats/text.ts";
import type { ObjectStore } from "./objects/store.ts";

export function entryAtPath(objects: ObjectStore, root: ObjectId, path: Buffer): TreeEntry | undefined {
  let tree = root;
  for (let start = 0; ; ) {
    const slash = path.indexOf("/", start);
    const entry = objects.tree(tree)?.find(path.subarray(start, slash < 0 ? path.length : slash));
    if (!entry || slash < 0) return entry;
    if (!isSubtree(entry)) return undefined;
    tree = entry.id;
    start = slash + 1;
  }
}

/** Finds many paths in one tree, reading each of its folders once. Gives "unknown" under a tree that is missing. */
export function pathFinder(objects: ObjectStore, root: ObjectId): (path: string) => TreeEntry | "unknown" | undefined {
  type Folder = Map<string, TreeEntry> | "unknown";
  const folders = new Map<ObjectId, Folder>();
  const folderOf = (id: ObjectId): Folder => {
    let folder = folders.get(id);
    if (!folder) {
      const tree = objects.tree(id);
      folder = tree ? new Map(Array.from(tree.entries(), (entry) => [fromBytes(entry.name), entry])) : "unknown";
      folders.set(id, folder);
    }
    return folder;
  };
  return (path) => {
    let entry: TreeEntry | undefined;
    for (const name of path.split("/")) {
      if (entry && !isSubtree(entry)) return undefined;
      const folder = folderOf(entry?.id ?? root);
      if (folder === "unknown") return folder;
      entry = folder.get(name);
      if (!entry) return undefined;
    }
    return entry;
  };
}

/** A name whose entry differs between two trees. One side is absent if it was added or deleted. */
export interface EntryPair {
  before: TreeEntry | undefined;
  after: TreeEntry | undefined;
}

/** The entries that differ between two trees' contents, in order. Equal stretches are passed over undecoded. */
export function* differingEntries(objects: ObjectStore, before: Buffer, after: Buffer): Generator<EntryPair> {
  const { hash } = objects;
  const left = new Reader(bufferSource(before), hash);
  const right = new Reader(bufferSource(after), hash);
  let leftAt = 0;
  let rightAt = 0;
  for (;;) {
    const equalEnd = leftAt + equalLength(before, leftAt, after, rightAt);
    if (equalEnd === before.length && equalEnd - leftAt === after.length - rightAt) return;
    for (
      let end = treeEntryEnd(before, leftAt, hash);
      end > 0 && end <= equalEnd;
      end = treeEntryEnd(before, end, hash)
    ) {
      rightAt += end - leftAt;
      leftAt = end;
    }
    const old = leftAt < before.length ? readTreeEntry(left.seek(leftAt)) : undefined;
    const current = rightAt < after.length ? readTreeEntry(right.seek(rightAt)) : undefined;
    const order = old && current ? compareTreeEntries(old, current) : old ? -1 : 1;
    if (order <= 0) leftAt = left.offset;
    if (order >= 0) rightAt = right.offset;
    if (
      old &&
      current &&
      order === 0 &&
      old.id === current.id &&
      canonicalMode(old.mode) === canonicalMode(current.mode)
    )
      continue;
    yield { before: order <= 0 ? old : undefined, after: order >= 0 ? current : undefined };
  }
}

function equalLength(a: Buffer, aStart: number, b: Buffer, bStart: number): number {
  const most = Math.min(a.length - aStart, b.length - bStart);
  let length = 0;
  while (length < most && a[aStart + length] === b[bStart + length]) length++;
  return length;
}

export interface Change extends EntryPair {
  /** As `git diff --name-status`, and "?" for a folder whose tree is missing. */
  status: "A" | "D" | "M" | "T" | "?";
  path: string;
}

/** The files that differ between two trees, in git's order. It opens at most `mostTrees` pairs of trees. */
export function* changedPaths(
  objects: ObjectStore,
  before: ObjectId | undefined,
  after: ObjectId | undefined,
  mostTrees = Infinity,
): Generator<Change> {
  const open: { prefix: string; pairs: Generator<EntryPair> }[] = [];
  let opened = 0;
  const enter = (prefix: string, ...ids: (ObjectId | undefined)[]): boolean => {
    if (open.length >= LIMITS.treeDepth) throw new LimitError(`a tree is more than ${LIMITS.treeDepth} folders deep`);
    if (++opened > mostTrees) throw new LimitError(`more than ${mostTrees} folders differ`);
    const [left, right] = ids.map((id) => (id ? objects.read(id)?.content : Buffer.alloc(0)));
    if (left && right) open.push({ prefix, pairs: differingEntries(objects, left, right) });
    return Boolean(left && right);
  };
  if (!enter("", before, after)) yield { status: "?", path: "./", before: undefined, after: undefined };
  for (let top = open.at(-1); top; top = open.at(-1)) {
    const step = top.pairs.next();
    const entry = step.done ? undefined : (step.value.after ?? step.value.before);
    if (!entry) {
      open.pop();
      continue;
    }
    const pair: EntryPair = step.value;
    const path = top.prefix + fromBytes(entry.name);
    if (!isSubtree(entry)) yield { ...pair, status: statusOf(pair), path };
    else if (!enter(`${path}/`, pair.before?.id, pair.after?.id)) yield { ...pair, status: "?", path: `${path}/` };
  }
}

function statusOf({ before, after }: EntryPair): Change["status"] {
  if (!before || !after) return before ? "D" : "A";
  return canonicalMode(before.mode) >> 12 === canonicalMode(after.mode) >> 12 ? "M" : "T";
}
