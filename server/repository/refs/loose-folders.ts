import { opendirSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { isValidRefName } from "../../formats/refs/name.ts";
import { nameOfKey } from "../../formats/reftable/record.ts";
import { realPath } from "../discovery.ts";
import { DamageError } from "../errors.ts";
import { isFolder, osPath, unreadable } from "../files.ts";
import { stampOf } from "../freshness.ts";
import { placeOfRef } from "./place.ts";
import type { Steps } from "./steps.ts";

/** One version of a folder under `refs/`. */
export interface LooseFolder {
  path: string;
  stamp: string;
  /** Of its refs, in no order. */
  names: string[];
  subfolders: string[];
  errors: Error[];
}

/** The names of the loose refs. It opens no ref's file. */
export class LooseFolders {
  private known = new Map<string, LooseFolder>();

  constructor(
    private readonly gitDir: string,
    private readonly commonDir: string,
  ) {}

  noteChange(path: string): void {
    this.known.delete(dirname(path));
  }

  /** A folder that has not changed comes back as the same object. */
  *walk(): Steps<LooseFolder[]> {
    const folders: LooseFolder[] = [];
    for (const root of new Set([this.commonDir, this.gitDir])) {
      const pending = ["refs"];
      for (let prefix = pending.pop(); prefix; prefix = pending.pop()) {
        const path = `${root}${sep}${prefix.replaceAll("/", sep)}`;
        const stamp = stampOf(path);
        let folder = this.known.get(path);
        if (folder?.stamp !== stamp) {
          folder = { path, stamp, names: [], subfolders: [], errors: [] };
          yield* this.fill(folder, root, prefix);
          this.known.set(path, folder);
        }
        folders.push(folder);
        for (const subfolder of folder.subfolders) pending.push(subfolder);
        yield;
      }
    }
    if (this.known.size > folders.length) this.known = new Map(folders.map((folder) => [folder.path, folder]));
    return folders;
  }

  private *fill(folder: LooseFolder, root: string, prefix: string): Steps<void> {
    for (const entry of entriesOf(folder)) {
      if (entry.name.startsWith(".") || entry.name.endsWith(".lock")) continue;
      const name = `${prefix}/${nameOfKey(entry.name)}`;
      if (entry.isDirectory()) folder.subfolders.push(name);
      else if (entry.isSymbolicLink() && isFolder(join(root, name))) {
        if (isSafeToFollow(root, prefix, name)) folder.subfolders.push(name);
        else
          folder.errors.push(
            new DamageError(
              join(root, name),
              "is a link that is not followed, since it lies behind another or leads out of every refs folder",
            ),
          );
      } else if (!isValidRefName(name))
        folder.errors.push(new DamageError(join(root, name), "has a name that no ref may have, so git ignores it"));
      else if (placeOfRef(this.gitDir, this.commonDir, name)[0] === root) folder.names.push(name);
      yield;
    }
  }
}

/** Git follows any link to a folder. These bounds keep a walk from going in circles, or over the whole disk. */
function isSafeToFollow(root: string, prefix: string, name: string): boolean {
  const isBehindLink = realPath(join(root, prefix)) !== join(realPath(join(root, "refs")), prefix.slice("refs".length));
  return !isBehindLink && realPath(join(root, name)).split(sep).includes("refs");
}

/** A few at a time, since listing 50,000 at once would hold the thread. A name has one character for each byte. */
function* entriesOf({ path, errors }: LooseFolder) {
  try {
    const listing = opendirSync(osPath(path), { encoding: "latin1", bufferSize: 256 });
    try {
      for (let entry = listing.readSync(); entry; entry = listing.readSync()) yield entry;
    } finally {
      listing.closeSync();
    }
  } catch (error) {
    if (isFolder(path)) errors.push(unreadable(path, error));
  }
}
