import { readlinkSync } from "node:fs";
import { join } from "node:path";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { parseLooseRef } from "../../formats/refs/loose.ts";
import { isValidRefName } from "../../formats/refs/name.ts";
import { parseReflog, type ReflogEntry } from "../../formats/refs/reflog.ts";
import { compareNames } from "../../formats/text.ts";
import { DamageError, ifSound, orError } from "../errors.ts";
import { listFolder, osPath, readText, statOf } from "../files.ts";
import { Derived } from "../freshness.ts";
import type { Job } from "../job.ts";
import { LooseFolders } from "./loose-folders.ts";
import { PackedFile } from "./packed-file.ts";
import { placeOfRef } from "./place.ts";
import { finish, type Steps, sortedNames } from "./steps.ts";
import {
  type Candidates,
  MOST_CANDIDATES,
  type RefList,
  type RefStore,
  type StoredRef,
  type TargetsOf,
} from "./store.ts";
import { type RefGroup, RefTargets } from "./targets.ts";

const LONGEST_REF_FILE = 8192;

/** The ref in the file at `path`, if there is such a file. */
export function readLooseRef(name: string, path: string, hash: HashAlgorithm): StoredRef | undefined {
  const stats = statOf(path, { followLinks: false });
  if (!stats || stats.isDirectory()) return undefined;
  const storage = { kind: "loose", path } as const;
  // Symbolic refs were once symbolic links, and git still reads them so.
  const target = stats.isSymbolicLink() ? readlinkSync(osPath(path), "utf8") : "";
  if (target.startsWith("refs/") && isValidRefName(target))
    return { name, value: { kind: "symbolic", target }, storage };
  const text = orError(() => readText(path, LONGEST_REF_FILE));
  if (text === undefined) return undefined;
  const value = text instanceof Error ? undefined : parseLooseRef(text, hash);
  const cause =
    text instanceof DamageError ? text.cause : text === "" ? "is empty" : 'holds neither an id nor "ref: " and a name';
  return { name, value: value ?? { kind: "broken", cause }, storage };
}

/** Refs as a file each, over those in `packed-refs`. */
export class FilesRefStore implements RefStore {
  private readonly packedPath: string;
  private readonly packed: Derived<PackedFile>;
  private readonly folders: LooseFolders;
  private readonly targets = new RefTargets(
    () => this.unsearchableGroups(),
    (name) => this.read(name),
  );
  private listed: { parts: object[]; list: RefList } | undefined;

  constructor(
    private readonly gitDir: string,
    private readonly commonDir: string,
    private readonly hash: HashAlgorithm,
  ) {
    this.packedPath = join(commonDir, "packed-refs");
    this.packed = new Derived((uses) => new PackedFile(uses(this.packedPath), hash));
    this.folders = new LooseFolders(gitDir, commonDir);
  }

  read(name: string): StoredRef | undefined {
    // Loose first: `git pack-refs` writes the packed copy before it removes the loose one.
    return readLooseRef(name, join(...this.placeOf(name)), this.hash) ?? this.packed.value.read(name);
  }

  records(name: string): StoredRef[] {
    const loose = readLooseRef(name, join(...this.placeOf(name)), this.hash);
    return [loose, this.packed.value.read(name)].filter((ref) => ref !== undefined);
  }

  sourcesOf(name: string): string[] {
    return [join(...this.placeOf(name)), this.packedPath, this.reflogPath(name)];
  }

  reflog(name: string): ReflogEntry[] {
    return parseReflog(ifSound(() => readText(this.reflogPath(name))) ?? "", this.hash);
  }

  async reflogNames(job: Job): Promise<string[]> {
    const names: string[] = [];
    for (const root of new Set([this.commonDir, this.gitDir])) {
      const pending = [""];
      for (let prefix = pending.pop(); prefix !== undefined; prefix = pending.pop()) {
        for (const entry of ifSound(() => listFolder(join(root, "logs", prefix))) ?? []) {
          const name = prefix + entry.name;
          if (entry.isFolder) pending.push(`${name}/`);
          else if (isValidRefName(name) && this.placeOf(name)[0] === root) names.push(name);
        }
        if (job.isDue) await job.pause();
      }
    }
    return names.sort(compareNames);
  }

  noteChange(path: string): void {
    this.folders.noteChange(path);
  }

  async list(job: Job): Promise<RefList> {
    const folders = await finish(this.folders.walk(), job, "Listing refs");
    const parts = [await finish(this.packed.value.listing(), job, "Listing refs"), ...folders];
    const { listed } = this;
    if (listed?.parts.length === parts.length && parts.every((part, at) => part === listed.parts[at]))
      return listed.list;
    const all: string[] = [];
    for (const { names } of parts) for (const name of names) all.push(name);
    const list = {
      refs: (await finish(sortedNames(all), job, "Listing refs")).map((name) => ({ name })),
      errors: parts.flatMap((part) => part.errors),
      sources: [this.packedPath, ...folders.map(({ path }) => path)],
    };
    this.listed = { parts, list };
    return list;
  }

  async candidatesFor(id: ObjectId, job: Job, targetsOf: TargetsOf): Promise<Candidates> {
    const isWhole = this.targets.update(targetsOf);
    // HEAD's branch is the one most likely to have moved since it was read.
    const head = isWhole ? undefined : this.read("HEAD")?.value;
    const branch = head?.kind === "symbolic" && isValidRefName(head.target) ? [head.target] : [];
    const names = new Set<string>();
    for (const found of [branch, this.targets.namesFor(id), this.packed.value.namesWith(id)]) {
      for (const name of found) if (names.add(name).size > MOST_CANDIDATES) break;
    }
    const refs: StoredRef[] = [];
    for (const name of names) {
      const ref = this.read(name);
      if (ref) refs.push(ref);
      if (job.isDue) await job.pause();
    }
    return { refs, gap: !isWhole ? "unread" : names.size > MOST_CANDIDATES ? "many" : undefined };
  }

  /** The refs that a search of `packed-refs` for an id would miss. */
  private *unsearchableGroups(): Steps<RefGroup[]> {
    const folders = yield* this.folders.walk();
    const packed = this.packed.value;
    return packed.isFullyPeeled ? folders : [...folders, { path: packed.path, names: (yield* packed.listing()).names }];
  }

  private reflogPath(name: string): string {
    const [folder, localName] = this.placeOf(name);
    return join(folder, "logs", localName);
  }

  private placeOf(name: string): [folder: string, name: string] {
    return placeOfRef(this.gitDir, this.commonDir, name);
  }
}
