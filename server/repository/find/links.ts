import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { checkLimit } from "../../formats/limits.ts";
import { canonicalMode, MODE } from "../../formats/mode.ts";
import { parseCommit } from "../../formats/object/commit.ts";
import { headerValue } from "../../formats/object/headers.ts";
import { type GitObject, OBJECT_TYPES, type ObjectType } from "../../formats/object/object.ts";
import { parseTag } from "../../formats/object/tag.ts";
import { treeEntryEnd } from "../../formats/object/tree.ts";
import { SPACE } from "../../formats/reader.ts";
import { IdSet } from "../verify/id-set.ts";
import { Integers } from "./integers.ts";

/** Four bytes each. */
const MOST_LINKS = 2 ** 27;
/** The first digit of a file's or a submodule's mode. */
const ONE = 0x31;

/** An entry of a tree. Its name is in Latin-1, a character for a byte. */
export interface Naming {
  name: string;
  mode: number;
}

/** Links to blobs are too many to keep, so the trees are read again for each blob. */
export interface BlobSearch {
  id: Buffer;
  /** 1 for each tree that has been read. */
  searched: Integers;
  found: Map<number, Naming[]>;
}

/**
 * What commits, tags and trees name, less blobs in trees. Objects go by number. An id always has the same links, so
 * nothing here goes stale.
 */
export class Links {
  private readonly ids: IdSet;
  /** Where an object's record starts; 0 if it has not been read. */
  private readonly starts = new Integers();
  /** Type, date, count, and then the links: a commit's tree and parents, a tag's object, or a tree's folders. */
  private readonly records = new Integers();
  /** A folder is a tree under a name. Those of one tree are chained, and 0 ends the chain. */
  private readonly folders = { first: new Integers(), next: new Integers(), tree: new Integers(), names: [""] };
  private readonly names = new Map<string, string>();
  private readonly gathered: number[] = [];

  constructor(
    private readonly hash: HashAlgorithm,
    expected: number,
  ) {
    this.ids = IdSet.empty(hash, expected);
    this.records.push(0);
  }

  get count(): number {
    return this.ids.data.count;
  }

  numberAt(bytes: Buffer, at: number): number {
    const known = this.ids.find(bytes, at);
    if (known >= 0) return known;
    this.ids.add(bytes, at);
    return this.count - 1;
  }

  number(id: ObjectId): number {
    return this.numberAt(Buffer.from(id, "hex"), 0);
  }

  /** -1 for an id that has no number. */
  known(id: ObjectId): number {
    return this.ids.numberOf(id);
  }

  idOf(object: number): ObjectId {
    const { words, width } = this.ids.data;
    const bytes = Buffer.alloc(width * 4);
    for (let word = 0; word < width; word++) bytes.writeInt32LE(words[object * width + word] ?? 0, word * 4);
    return bytes.toString("hex");
  }

  /** Nothing for an object that has not been read. */
  typeOf(object: number): ObjectType | undefined {
    const start = this.starts.get(object);
    return start ? OBJECT_TYPES[this.records.get(start)] : undefined;
  }

  /** A committer's, in seconds. */
  dateOf(commit: number): number {
    return this.records.get(this.starts.get(commit) + 1) >>> 0;
  }

  linkCount(object: number): number {
    return this.records.get(this.starts.get(object) + 2) * Math.sign(this.starts.get(object));
  }

  /** Of a commit or a tag. */
  linkAt(object: number, position: number): number {
    return this.records.get(this.starts.get(object) + 3 + position);
  }

  subtreeAt(tree: number, position: number): number {
    return this.folders.tree.get(this.linkAt(tree, position));
  }

  subtreeNameAt(tree: number, position: number): string {
    return this.folders.names[this.linkAt(tree, position)] ?? "";
  }

  addCommit(commit: number, tree: ObjectId, parents: ObjectId[], date: number): void {
    const links = [tree, ...parents].map((id) => this.number(id));
    this.record(commit, "commit", links, links.length, date);
  }

  /** False if the object is malformed. What it names before the fault still counts. */
  add(object: number, { type, content }: GitObject, search: BlobSearch | undefined): boolean {
    if (type === "tree") return this.addTree(object, content, search);
    if (type === "tag") {
      const { target } = parseTag(content, this.hash);
      if (target) this.record(object, type, [this.number(target)], 1);
      return target !== undefined;
    }
    const commit = parseCommit(content, this.hash);
    const date = /> +(\d+)[^>]*$/.exec(headerValue(commit, "committer")?.toString("latin1") ?? "")?.[1];
    if (commit.tree) this.addCommit(object, commit.tree, commit.parents, Number(date ?? 0));
    return commit.tree !== undefined;
  }

  /** A history's trees have hundreds of millions of entries, so nothing is made for one that is a file. */
  private addTree(tree: number, content: Buffer, search: BlobSearch | undefined): boolean {
    const { hash, gathered } = this;
    const isNew = !this.starts.get(tree);
    const firstByte = search?.id[0] ?? -1;
    const namings: Naming[] = [];
    let count = 0;
    let start = 0;
    for (let end = treeEntryEnd(content, 0, hash); end > 0; start = end, end = treeEntryEnd(content, end, hash)) {
      const idAt = end - hash.size;
      const isSought = content[idAt] === firstByte && search?.id.compare(content, idAt, end) === 0;
      if (!isSought && (!isNew || content[start] === ONE)) continue;
      let mode = 0;
      let at = start;
      for (; at < idAt && content[at] !== SPACE; at++) mode = (mode << 3) | ((content[at] ?? 0) & 7);
      mode = canonicalMode(mode);
      if (mode === MODE.tree) gathered[count++] = this.folder(content, at + 1, idAt);
      else if (isSought) namings.push({ name: content.toString("latin1", at + 1, idAt - 1), mode });
    }
    this.record(tree, "tree", gathered, count);
    if (namings.length > 0) search?.found.set(tree, namings);
    search?.searched.set(tree, 1);
    return start === content.length;
  }

  private folder(content: Buffer, nameAt: number, idAt: number): number {
    const { first, next, tree, names } = this.folders;
    const subtree = this.numberAt(content, idAt);
    const length = idAt - 1 - nameAt;
    // A tree that goes by very many names gets some of them twice, which costs less than looking through all.
    for (let folder = first.get(subtree), tries = 0; folder && tries < 16; folder = next.get(folder), tries++) {
      const name = names[folder] ?? "";
      let same = 0;
      while (same < length && name.charCodeAt(same) === content[nameAt + same]) same++;
      if (same === length && name.length === length) return folder;
    }
    const name = content.toString("latin1", nameAt, idAt - 1);
    if (!this.names.has(name)) this.names.set(name, name);
    const folder = names.push(this.names.get(name) ?? name) - 1;
    tree.set(folder, subtree);
    next.set(folder, first.get(subtree));
    first.set(subtree, folder);
    return folder;
  }

  private record(object: number, type: ObjectType, links: number[], count: number, date = 0): void {
    const { records, starts } = this;
    if (starts.get(object)) return;
    checkLimit(records.length + count, MOST_LINKS, "The graph of this repository's objects", "links");
    starts.set(object, records.length);
    records.push(OBJECT_TYPES.indexOf(type));
    records.push(Math.min(date, 2 ** 32 - 1));
    records.push(count);
    for (let at = 0; at < count; at++) records.push(links[at] ?? 0);
  }
}
