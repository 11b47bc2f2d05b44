import type { ObjectId } from "../../formats/hash.ts";
import { typeOfMode } from "../../formats/mode.ts";
import { parseCommit } from "../../formats/object/commit.ts";
import type { ObjectType } from "../../formats/object/object.ts";
import { parseTag } from "../../formats/object/tag.ts";
import { Tree, type TreeEntry } from "../../formats/object/tree.ts";
import { FormatError } from "../../formats/problem.ts";
import { fromBytes } from "../../formats/text.ts";
import { inFile } from "../errors.ts";
import type { Repository } from "../repository.ts";

/** An id inside an object or an index. */
export interface Pointer {
  role: "tree" | "parent" | "target" | "entry";
  id: ObjectId;
  /** What the holder says it is. */
  type: ObjectType | "submodule" | undefined;
  /** Of an entry. */
  name?: string;
}

export function pointerOfEntry({ mode, name, id }: TreeEntry): Pointer {
  const type = typeOfMode(mode);
  return { role: "entry", id, type: type === "commit" ? "submodule" : type, name: fromBytes(name) };
}

/** What an object points at, as stored, less the parents that a shallow clone cut off. Throws if it is damaged. */
export function pointersOf({ objects, hash, shallow }: Repository, id: ObjectId, mostEntries: number): Pointer[] {
  const pointers = objects.use(id, (location) =>
    inFile(location.path, (): Pointer[] => {
      const { type } = location.header();
      if (type === "blob") return [];
      const { content } = location.read();
      if (type === "tree") {
        const tree = new Tree(content, hash);
        if (tree.problem) throw new FormatError(0, `the tree ${id} ${tree.problem.message}`);
        return Array.from(tree.entries(mostEntries), pointerOfEntry);
      }
      if (type === "tag") {
        const { target, targetType } = parseTag(content, hash);
        if (!target) throw new FormatError(0, `the tag ${id} names no object`);
        return [{ role: "target", id: target, type: targetType }];
      }
      const { tree, parents } = parseCommit(content, hash);
      if (!tree) throw new FormatError(0, `the commit ${id} names no tree`);
      return [
        { role: "tree", id: tree, type: "tree" },
        ...(shallow.has(id) ? [] : parents).map((parent): Pointer => ({ role: "parent", id: parent, type: "commit" })),
      ];
    }),
  );
  return pointers ?? [];
}
