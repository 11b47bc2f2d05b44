import { join, resolve } from "node:path";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { LimitError } from "../../formats/limits.ts";
import { type Commit, parseCommit } from "../../formats/object/commit.ts";
import { type GitObject, hashObject, type ObjectHeader } from "../../formats/object/object.ts";
import { parseTag } from "../../formats/object/tag.ts";
import { Tree } from "../../formats/object/tree.ts";
import { unquotePath } from "../../formats/quoting.ts";
import { firstWhere } from "../../formats/source.ts";
import { realPath } from "../discovery.ts";
import { FileGoneError, ifSound, orError } from "../errors.ts";
import { readText } from "../files.ts";
import { Derived, nextTurn, oncePerTurn } from "../freshness.ts";
import { BUILT_IN_EMPTY_TREE } from "./empty-tree.ts";
import { ObjectFolder } from "./folder.ts";
import type { Pack } from "./pack.ts";
import type { Location } from "./stored.ts";

/** Git follows alternates of alternates this far. */
const DEEPEST_ALTERNATE = 5;
const LONGEST_TAG_CHAIN = 1000;
const ATTEMPTS = 4;

/** The paths that an `objects/info/alternates` file names. */
export function parseAlternates(text: string, objectsFolder: string): string[] {
  const lines = text.split("\n").filter((line) => line && !line.startsWith("#"));
  return lines.map((line) => realPath(resolve(objectsFolder, unquotePath(line))));
}

/** Every object that a repository can reach: loose and packed, its own and its alternates'. */
export class ObjectStore {
  /** The repository's own folder first. */
  readonly folders: () => ObjectFolder[];
  readonly emptyTree: ObjectId;

  constructor(
    path: string,
    readonly hash: HashAlgorithm,
  ) {
    const folders = new Derived<ObjectFolder[]>((uses, previous) => {
      const paths = new Set<string>();
      const add = (folder: string, depth: number) => {
        if (paths.has(folder)) return;
        paths.add(folder);
        if (depth > DEEPEST_ALTERNATE) return;
        const text = ifSound(() => readText(uses(join(folder, "info", "alternates")))) ?? "";
        for (const alternate of parseAlternates(text, folder)) add(alternate, depth + 1);
      };
      add(realPath(path), 0);
      return [...paths].map(
        (folder) => previous?.find((known) => known.path === folder) ?? new ObjectFolder(folder, hash),
      );
    });
    this.emptyTree = hashObject(hash, BUILT_IN_EMPTY_TREE.read());
    this.folders = oncePerTurn(() => folders.value);
  }

  readonly packs: () => Pack[] = oncePerTurn(() => this.folders().flatMap((folder) => folder.packs().sound));

  /** Why some packs cannot be searched. */
  packErrors(): Error[] {
    return this.folders().flatMap((folder) => folder.packs().errors);
  }

  /**
   * Reads from the first sound copy of an object; nothing if there is no copy. A miss or a vanished file may mean
   * that `git gc` has just moved the object, so both lead to another look.
   */
  use<T>(id: ObjectId, read: (location: Location) => T): T | undefined {
    for (let attempt = 1; ; attempt++) {
      const packs = this.packs();
      let fault: Error | undefined;
      for (const location of this.copies(id)) {
        const result = location instanceof Error ? location : orError(() => read(location));
        if (!(result instanceof Error)) return result;
        if (!fault || result instanceof FileGoneError) fault = result;
      }
      const isWorthRetrying = this.lookAgain(packs, fault !== undefined) || fault instanceof FileGoneError;
      if (isWorthRetrying && attempt < ATTEMPTS) continue;
      if (fault) throw fault;
      return undefined;
    }
  }

  locate(id: ObjectId): Location | undefined {
    return this.use(id, (location) => location);
  }

  has(id: ObjectId): boolean {
    return ifSound(() => this.locate(id)) !== undefined;
  }

  header(id: ObjectId): ObjectHeader | undefined {
    return this.use(id, (location) => location.header());
  }

  read(id: ObjectId): GitObject | undefined {
    return this.use(id, (location) => location.read());
  }

  commit(id: ObjectId): Commit | undefined {
    const object = this.read(id);
    return object?.type === "commit" ? parseCommit(object.content, this.hash) : undefined;
  }

  tree(id: ObjectId): Tree | undefined {
    const object = this.read(id);
    return object?.type === "tree" ? new Tree(object.content, this.hash) : undefined;
  }

  /** What a tag points at; nothing for any other object. */
  tagTarget(id: ObjectId): ObjectId | undefined {
    const object = this.header(id)?.type === "tag" ? this.read(id) : undefined;
    return object && parseTag(object.content, this.hash).target;
  }

  /** The first object behind `id` that is not a tag. */
  peel(id: ObjectId): ObjectId {
    let current = id;
    for (let step = 0; step < LONGEST_TAG_CHAIN; step++) {
      const target = this.tagTarget(current);
      if (!target) return current;
      current = target;
    }
    throw new LimitError(`the tag ${id} starts a chain of tags that is circular, or longer than ${LONGEST_TAG_CHAIN}`);
  }

  /** Up to `limit` ids that start with two or more lower-case digits, sorted. */
  withPrefix(prefix: string, limit: number, { lookAgain = true } = {}): ObjectId[] {
    for (let attempt = 1; ; attempt++) {
      const packs = this.packs();
      const found = orError(() => this.searchPrefix(prefix, limit));
      const failed = found instanceof Error;
      if (!failed && (found.length > 0 || !lookAgain)) return found;
      if (this.lookAgain(packs, failed) && attempt < ATTEMPTS) continue;
      if (failed) throw found;
      return found;
    }
  }

  private searchPrefix(prefix: string, limit: number): ObjectId[] {
    const ids = new Set<ObjectId>();
    for (const pack of this.packs()) for (const id of pack.idx.ids.withPrefix(prefix, limit)) ids.add(id);
    for (const folder of this.folders()) {
      const loose = folder.looseIds(prefix.slice(0, 2));
      const first = firstWhere(loose.length, (at) => (loose[at] ?? "") >= prefix);
      for (const id of loose.slice(first, first + limit)) if (id.startsWith(prefix)) ids.add(id);
    }
    return [...ids].sort().slice(0, limit);
  }

  /** Packs first, as git does. */
  private *copies(id: ObjectId): Generator<Location | Error> {
    for (const pack of this.packs()) {
      const packed = orError(() => pack.find(id));
      if (packed) yield pack.isCurrent() ? packed : new FileGoneError(pack.path);
    }
    for (const folder of this.folders()) {
      const loose = folder.findLoose(id);
      if (loose) yield loose;
    }
    if (id === this.emptyTree) yield BUILT_IN_EMPTY_TREE;
  }

  /** Says whether the packs are now other than `before`. */
  private lookAgain(before: Pack[], afterFault: boolean): boolean {
    nextTurn();
    if (afterFault) for (const folder of this.folders()) folder.dropChangedPacks();
    const now = this.packs();
    return now.length !== before.length || now.some((pack, at) => pack !== before[at]);
  }
}
