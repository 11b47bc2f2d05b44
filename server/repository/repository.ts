import { join, resolve } from "node:path";
import { HASH_ALGORITHMS, type HashAlgorithm, type ObjectId } from "../formats/hash.ts";
import { type Config, configFile, effectiveConfig } from "./config.ts";
import { DamageError, ifSound } from "./errors.ts";
import { readText } from "./files.ts";
import { Derived } from "./freshness.ts";
import { type Index, loadIndex } from "./index.ts";
import { ObjectStore } from "./objects/store.ts";
import { FilesRefStore } from "./refs/files-store.ts";
import { Refs } from "./refs/refs.ts";
import { ReftableRefStore } from "./refs/reftable-store.ts";

/** By the value of `extensions.refStorage`. */
const REF_STORES = new Map<string, typeof FilesRefStore | typeof ReftableRefStore>([
  ["files", FilesRefStore],
  ["reftable", ReftableRefStore],
]);

export interface Layout {
  /** The folder from which discovery finds this repository: the one that holds `.git`, or else the git folder. */
  home: string;
  /** Holds this worktree's HEAD and index. */
  gitDir: string;
  /** Holds what worktrees share: objects, most refs, config. */
  commonDir: string;
}

/** One worktree's view of a repository. Whatever it keeps is checked against the disk when it is used. */
export class Repository implements Layout {
  readonly home: string;
  readonly gitDir: string;
  readonly commonDir: string;
  readonly hash: HashAlgorithm;
  readonly refFormat: string;
  readonly objects: ObjectStore;
  readonly refs: Refs;
  readonly indexPath: string;
  private readonly formatConfig: Derived<Config>;
  private readonly worktreeConfig: Derived<Config>;
  private readonly settings: Derived<Config>;
  private readonly shallowCommits: Derived<Set<ObjectId>>;

  constructor({ home, gitDir, commonDir }: Layout) {
    this.home = home;
    this.gitDir = gitDir;
    this.commonDir = commonDir;
    this.indexPath = join(gitDir, "index");
    const configPath = join(commonDir, "config");
    const worktreeConfigPath = join(gitDir, "config.worktree");
    this.formatConfig = configFile(configPath);
    this.worktreeConfig = configFile(worktreeConfigPath);
    const { objectFormat, refFormat } = this.formats();
    const hash = HASH_ALGORITHMS.find(({ name }) => name === objectFormat);
    if (!hash) throw new DamageError(configPath, `names the object format "${objectFormat}", which is not known`);
    const Store = REF_STORES.get(refFormat);
    if (!Store) {
      const known = [...REF_STORES.keys()].join(" and ");
      throw new DamageError(configPath, `sets extensions.refStorage to "${refFormat}", but only ${known} are known`);
    }
    this.hash = hash;
    this.refFormat = refFormat;
    this.objects = new ObjectStore(join(commonDir, "objects"), hash);
    this.refs = new Refs(new Store(gitDir, commonDir, hash), this.objects);
    this.settings = effectiveConfig({
      gitDir,
      files: [configPath, worktreeConfigPath],
      branch: (uses) => {
        for (const { name } of this.refs.resolve("HEAD").chain) this.refs.store.sourcesOf(name).forEach(uses);
        return /^refs\/heads\/(.*)/.exec(this.refs.resolve("HEAD").leaf)?.[1];
      },
    });
    this.shallowCommits = new Derived(
      (uses) => new Set(ifSound(() => readText(uses(join(commonDir, "shallow"))))?.split(/\s+/)),
    );
  }

  /** False once another kind of repository has been made in the same place. */
  get isCurrent(): boolean {
    const { objectFormat, refFormat } = this.formats();
    return objectFormat === this.hash.name && refFormat === this.refFormat;
  }

  get config(): Config {
    return this.settings.value;
  }

  /** `core.quotePath`: whether git prints bytes over 127 in a path as escapes. */
  get quotesNonAscii(): boolean {
    return this.config.boolean("core.quotepath") ?? true;
  }

  get workTree(): string | undefined {
    const shared = this.formatConfig.value;
    const perWorktree = shared.boolean("extensions.worktreeconfig") ? [this.worktreeConfig.value] : [];
    // The shared config's `core.bare` and `core.worktree` are about the main worktree alone.
    for (const config of this.gitDir === this.commonDir ? [...perWorktree, shared] : perWorktree) {
      if (config.boolean("core.bare")) return undefined;
      const configured = config.text("core.worktree");
      if (configured) return resolve(this.gitDir, configured);
    }
    return this.home === this.gitDir ? undefined : this.home;
  }

  /** Absent in a bare repository, and before the first `git add`. */
  get index(): Index | undefined {
    return loadIndex(this.indexPath, this.hash);
  }

  /** The commits whose parents a shallow clone left out. */
  get shallow(): Set<ObjectId> {
    return this.shallowCommits.value;
  }

  /** Whether a remote has promised the objects that are missing. */
  get isPartial(): boolean {
    return (
      this.config.entries.some(
        ({ key }) =>
          key === "extensions.partialclone" || (/^remote\..*\.promisor$/s.test(key) && this.config.boolean(key)),
      ) || this.objects.packs().some((pack) => pack.isPromisor)
    );
  }

  private formats(): { objectFormat: string; refFormat: string } {
    const config = this.formatConfig.value;
    return {
      objectFormat: config.text("extensions.objectformat") ?? "sha1",
      refFormat: config.text("extensions.refstorage") ?? "files",
    };
  }
}
