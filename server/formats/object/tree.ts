import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { asMode, canonicalMode, MODE } from "../mode.ts";
import { attempt, type Problem } from "../problem.ts";
import { NUL, Reader, SPACE } from "../reader.ts";
import { bufferSource } from "../source.ts";

export interface TreeEntry {
  mode: number;
  name: Buffer;
  id: ObjectId;
}

/** One entry of a tree object: `mode name\0id`. */
export function readTreeEntry(reader: Reader): TreeEntry {
  const mode = reader.octalUntil(SPACE, "Mode", asMode);
  const name = reader.bytesUntil(NUL, "Name");
  const id = mode === MODE.gitlink ? reader.objectId("Submodule commit", String) : reader.objectId("Object name");
  return { mode, name, id };
}

/** Where the entry at `offset` ends, or -1 if it is cut short. For walks that pass over most entries. */
export function treeEntryEnd(content: Buffer, offset: number, hash: HashAlgorithm): number {
  let at = offset;
  while (at < content.length && content[at] !== NUL) at++;
  const end = at + 1 + hash.size;
  return end <= content.length ? end : -1;
}

/** A tree whose entries are decoded when they are asked for. */
export class Tree {
  private readonly offsets = [0];
  private readonly reader: Reader;

  constructor(
    readonly content: Buffer,
    hash: HashAlgorithm,
  ) {
    this.reader = new Reader(bufferSource(content), hash);
    for (let at = treeEntryEnd(content, 0, hash); at > 0; at = treeEntryEnd(content, at, hash)) this.offsets.push(at);
  }

  get count(): number {
    return this.offsets.length - 1;
  }

  /** Set if bytes follow the last whole entry. */
  get problem(): Problem | undefined {
    const offset = this.offsetAt(this.count);
    return offset < this.content.length ? { offset, message: "ends in the middle of a tree entry" } : undefined;
  }

  offsetAt(position: number): number {
    return this.offsets[position] ?? this.content.length;
  }

  entryAt(position: number): TreeEntry {
    return readTreeEntry(this.reader.seek(this.offsetAt(position)));
  }

  *entries(limit = this.count): Generator<TreeEntry> {
    for (let position = 0; position < Math.min(limit, this.count); position++) yield this.entryAt(position);
  }

  /** How an entry breaks the rule that a tree's names are sorted, and each there once. */
  disorderAt(position: number, entry = this.entryAt(position)): "repeated" | "unsorted" | undefined {
    const isFolder = isSubtree(entry);
    // Between a file and a folder of the same name lie the names that start with it: "a", "a.c", "a/".
    for (let at = position - 1; at >= 0; at--) {
      const earlier = attempt(() => this.entryAt(at));
      if (!earlier) break;
      if (earlier.name.equals(entry.name)) return "repeated";
      if (at === position - 1 && compareTreeEntries(earlier, entry) > 0) return "unsorted";
      if (!isFolder || !earlier.name.subarray(0, entry.name.length).equals(entry.name)) break;
    }
    return undefined;
  }

  find(name: Buffer): TreeEntry | undefined {
    const tailSize = name.length + 1 + this.reader.hash.size;
    for (let position = 0; position < this.count; position++) {
      const nameAt = this.offsetAt(position + 1) - tailSize;
      if (this.content[nameAt - 1] !== SPACE || name.compare(this.content, nameAt, nameAt + name.length)) continue;
      const entry = this.entryAt(position);
      if (entry.name.equals(name)) return entry;
    }
    return undefined;
  }
}

const SLASH = Buffer.from("/");

export function isSubtree(entry: TreeEntry): boolean {
  return canonicalMode(entry.mode) === MODE.tree;
}

/** The order of a tree's entries: by bytes, with a subtree's name taken to end in a slash. */
export function compareTreeEntries(a: TreeEntry, b: TreeEntry): number {
  const key = (entry: TreeEntry) => (isSubtree(entry) ? Buffer.concat([entry.name, SLASH]) : entry.name);
  return Buffer.compare(key(a), key(b));
}
