import { join, sep } from "node:path";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { FileGoneError, ifSound, orError } from "../errors.ts";
import { listFolder, statOf } from "../files.ts";
import { Derived, oncePerTurn } from "../freshness.ts";
import { LooseObject } from "./loose.ts";
import { Pack, siblingOf } from "./pack.ts";

/** One `objects` folder: the repository's own, or an alternate. */
export class ObjectFolder {
  readonly packFolder: string;
  private readonly packPaths: Derived<string[]>;
  private readonly opened = new Map<string, Pack>();
  private readonly fanOutFolders = new Map<string, () => ObjectId[]>();
  private readonly fanOutNames: () => Set<string>;

  constructor(
    readonly path: string,
    private readonly hash: HashAlgorithm,
  ) {
    this.packFolder = join(path, "pack");
    // Git goes by the idx files, and takes each that has its pack beside it.
    this.packPaths = new Derived((uses) => {
      const names = new Set(ifSound(() => listFolder(uses(this.packFolder)))?.map(({ name }) => name));
      const packs = [...names].filter((name) => name.endsWith(".pack") && names.has(siblingOf(name, "idx")));
      const paths = new Set(packs.sort().map((name) => join(this.packFolder, name)));
      for (const known of this.opened.keys()) if (!paths.has(known)) this.opened.delete(known);
      return [...paths];
    });
    const names = new Derived((uses) => new Set(ifSound(() => listFolder(uses(path)))?.map(({ name }) => name)));
    this.fanOutNames = oncePerTurn(() => names.value);
  }

  /** The packs that can be read, and why the others cannot. */
  readonly packs = oncePerTurn(() => {
    const sound: Pack[] = [];
    const errors: Error[] = [];
    for (const path of this.packPaths.value) {
      const pack = this.opened.get(path) ?? orError(() => Pack.open(path, this.hash));
      if (pack instanceof Pack) {
        this.opened.set(path, pack);
        sound.push(pack);
      } else if (!(pack instanceof FileGoneError)) errors.push(pack);
    }
    return { sound, errors };
  });

  /** Drops the packs whose files have changed in place. Says whether there were any. */
  dropChangedPacks(): boolean {
    const changed = [...this.opened.values()].filter((pack) => !pack.isCurrent());
    for (const pack of changed) this.opened.delete(pack.path);
    return changed.length > 0;
  }

  loosePath(id: ObjectId): string {
    return `${this.path}${sep}${id.slice(0, 2)}${sep}${id.slice(2)}`;
  }

  findLoose(id: ObjectId): LooseObject | undefined {
    const path = this.loosePath(id);
    return statOf(path) && new LooseObject(path);
  }

  /** The loose ids that start with two given digits, sorted. */
  looseIds(firstByte: string): ObjectId[] {
    if (!this.fanOutNames().has(firstByte)) return [];
    let ids = this.fanOutFolders.get(firstByte);
    if (!ids) {
      const objectName = new RegExp(`^[0-9a-f]{${this.hash.size * 2 - 2}}$`);
      const listing = new Derived((uses) => {
        const names = ifSound(() => listFolder(uses(join(this.path, firstByte)))) ?? [];
        return names.flatMap(({ name }) => (objectName.test(name) ? [firstByte + name] : [])).sort();
      });
      ids = oncePerTurn(() => listing.value);
      this.fanOutFolders.set(firstByte, ids);
    }
    return ids();
  }
}
