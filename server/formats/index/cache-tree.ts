import type { ObjectId } from "../hash.ts";
import { LIMITS } from "../limits.ts";
import { quotePath } from "../quoting.ts";
import { LF, NUL, type Reader, SPACE } from "../reader.ts";

export interface CacheTreeNode {
  /** From the top of the work tree, ending in a slash; empty for the top itself. */
  path: Buffer;
  /** Absent if something under the folder has changed since its tree was written. */
  id: ObjectId | undefined;
}

const SLASH = Buffer.from("/");

/** TREE: for each folder, depth first, the tree that its entries would make. */
export function readCacheTree(reader: Reader): CacheTreeNode[] {
  const nodes: CacheTreeNode[] = [];
  const open: { path: Buffer; subtreesLeft: number }[] = [];
  while (reader.remaining > 0) {
    while (open.at(-1)?.subtreesLeft === 0) open.pop();
    if (open.length > LIMITS.treeDepth) reader.fail(`has a cache tree more than ${LIMITS.treeDepth} folders deep`);
    const parent = open.at(-1);
    const start = reader.offset;
    const name = reader.bytesUntil(NUL, "Folder name");
    const path = parent ? Buffer.concat([parent.path, name, SLASH]) : name;
    const afterName = reader.offset;
    reader.seek(start).heading(2, () => [path.length ? `Folder ${quotePath(path, false)}` : "Top folder"]);
    const entries = reader
      .seek(afterName)
      .decimalUntil(SPACE, "Entries covered", (count) => (count < 0 ? `${count} (invalidated)` : `${count}`));
    const subtreesLeft = reader.decimalUntil(LF, "Number of subtrees");
    nodes.push({ path, id: entries < 0 ? undefined : reader.objectId("Tree of the folder") });
    if (parent) parent.subtreesLeft--;
    open.push({ path, subtreesLeft });
  }
  return nodes;
}
