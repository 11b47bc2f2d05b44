import { readlinkSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import type { HashAlgorithm } from "../../formats/hash.ts";
import { parseLooseRef } from "../../formats/refs/loose.ts";
import { isValidRefName } from "../../formats/refs/name.ts";
import { parsePackedRefs } from "../../formats/refs/packed.ts";
import { parseReflog, type ReflogEntry } from "../../formats/refs/reflog.ts";
import { compareNames } from "../../formats/text.ts";
import { DamageError, ifSound, orError } from "../errors.ts";
import { listFolder, osPath, readText, statOf } from "../files.ts";
import { Derived, stampOf } from "../freshness.ts";
import type { Job } from "../job.ts";
import { placeOfRef } from "./place.ts";
import type { RefList, RefStore, StoredRef } from "./store.ts";

const LONGEST_REF_FILE = 8192;

interface PackedFile {
  byName: Map<string, StoredRef>;
  errors: Error[];
}

interface LooseFolder {
  stamp: string;
  refs: StoredRef[];
  subfolders: string[];
  errors: Error[];
}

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
  private folders = new Map<string, LooseFolder>();
  private listed: { packed: PackedFile; folders: LooseFolder[]; list: RefList } | undefined;

  constructor(
    private readonly gitDir: string,
    private readonly commonDir: string,
    private readonly hash: HashAlgorithm,
  ) {
    this.packedPath = join(commonDir, "packed-refs");
    this.packed = new Derived((uses) => this.readPacked(uses(this.packedPath)));
  }

  read(name: string): StoredRef | undefined {
    // Loose first: `git pack-refs` writes the packed copy before it removes the loose one.
    return readLooseRef(name, join(...this.placeOf(name)), this.hash) ?? this.packed.value.byName.get(name);
  }

  records(name: string): StoredRef[] {
    const loose = readLooseRef(name, join(...this.placeOf(name)), this.hash);
    return [loose, this.packed.value.byName.get(name)].filter((ref) => ref !== undefined);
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
    this.folders.delete(dirname(path));
  }

  async list(job: Job): Promise<RefList> {
    const folders = new Map<string, LooseFolder>();
    for (const root of new Set([this.commonDir, this.gitDir])) {
      const pending = ["refs"];
      for (let prefix = pending.pop(); prefix; prefix = pending.pop()) {
        const path = `${root}${sep}${prefix.replaceAll("/", sep)}`;
        const stamp = stampOf(path);
        let folder = this.folders.get(path);
        if (folder?.stamp !== stamp) folder = await this.readFolder(root, prefix, stamp, job);
        folders.set(path, folder);
        for (const subfolder of folder.subfolders) pending.push(subfolder);
      }
    }
    this.folders = folders;
    const packed = this.packed.value;
    const parts = [...folders.values()];
    const { listed } = this;
    if (
      listed?.packed === packed &&
      listed.folders.length === parts.length &&
      parts.every((part, at) => part === listed.folders[at])
    ) {
      return listed.list;
    }
    const byName = new Map(packed.byName);
    for (const part of parts) for (const ref of part.refs) byName.set(ref.name, ref);
    const list = {
      refs: [...byName.values()].sort((a, b) => compareNames(a.name, b.name)),
      errors: [packed, ...parts].flatMap((part) => part.errors),
      sources: [this.packedPath, ...folders.keys()],
    };
    this.listed = { packed, folders: parts, list };
    return list;
  }

  private reflogPath(name: string): string {
    const [folder, localName] = this.placeOf(name);
    return join(folder, "logs", localName);
  }

  private placeOf(name: string): [folder: string, name: string] {
    return placeOfRef(this.gitDir, this.commonDir, name);
  }

  private async readFolder(root: string, prefix: string, stamp: string, job: Job): Promise<LooseFolder> {
    const entries = orError(() => listFolder(join(root, prefix)));
    const folder: LooseFolder = { stamp, refs: [], subfolders: [], errors: [] };
    if (entries instanceof Error) return { ...folder, errors: [entries] };
    for (const [done, entry] of entries.entries()) {
      if (entry.name.startsWith(".") || entry.name.endsWith(".lock")) continue;
      const name = `${prefix}/${entry.name}`;
      const path = join(root, name);
      if (entry.isFolder) folder.subfolders.push(name);
      else if (!isValidRefName(name))
        folder.errors.push(new DamageError(path, "has a name that no ref may have, so git ignores it"));
      else if (this.placeOf(name)[0] === root) {
        const ref = readLooseRef(name, path, this.hash);
        if (ref) folder.refs.push(ref);
      }
      if (job.isDue) await job.pause("Reading loose refs", done, entries.length);
    }
    return folder;
  }

  private readPacked(path: string): PackedFile {
    const text = orError(() => readText(path) ?? "");
    if (text instanceof Error) return { byName: new Map(), errors: [text] };
    const { refs, traits, malformedLines } = parsePackedRefs(text, this.hash);
    const errors = malformedLines
      .slice(0, 20)
      .map((line) => new DamageError(path, `line ${line + 1} is not "id name" or "^id"`));
    const byName = new Map<string, StoredRef>();
    const fullyPeeled = traits.includes("fully-peeled");
    const tagsPeeled = traits.includes("peeled");
    for (const { name, id, peeled, line } of refs) {
      if (!isValidRefName(name)) {
        errors.push(new DamageError(path, `line ${line + 1} has a name that no ref may have, so git ignores it`));
        continue;
      }
      // Where the header promises peeled values, a ref without one is known not to name a tag.
      const known = peeled ?? (fullyPeeled || (tagsPeeled && name.startsWith("refs/tags/")) ? id : undefined);
      byName.set(name, { name, value: { kind: "direct", id, peeled: known }, storage: { kind: "packed", path, line } });
    }
    return { byName, errors };
  }
}
