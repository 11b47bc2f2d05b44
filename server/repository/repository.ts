import { basename, join, resolve } from "node:path";
import { HASH_ALGORITHMS, type HashAlgorithm, type ObjectId } from "../formats/hash.ts";
import { Config, configFile, effectiveConfig, readConfig } from "./config.ts";
import { realPath } from "./discovery.ts";
import { DamageError, ifSound } from "./errors.ts";
import { readText } from "./files.ts";
import { isSameFormat, type RepositoryFormat, repositoryFormat } from "./format.ts";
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
  /** What the git folder and the common dir are to refs: the same folders, unless `extensions.refStorage` has a path. */
  readonly refDirs: Pick<Layout, "gitDir" | "commonDir">;
  readonly objects: ObjectStore;
  readonly refs: Refs;
  readonly indexPath: string;
  private openedAs: RepositoryFormat;
  private readonly declared: Derived<RepositoryFormat>;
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
    this.declared = new Derived((uses) => repositoryFormat(readConfig(uses(configPath))));
    this.worktreeConfig = configFile(worktreeConfigPath);
    this.openedAs = this.format;
    const { objectFormat, refFormat, refLocation } = this.openedAs;
    const hash = HASH_ALGORITHMS.find(({ name }) => name === objectFormat);
    if (!hash) throw new DamageError(configPath, `names the object format "${objectFormat}", which is not known`);
    const Store = REF_STORES.get(refFormat);
    if (!Store) {
      const known = [...REF_STORES.keys()].join(" and ");
      throw new DamageError(configPath, `sets extensions.refStorage to "${refFormat}", but only ${known} are known`);
    }
    this.hash = hash;
    this.refFormat = refFormat;
    this.refDirs = { gitDir, commonDir };
    if (refLocation !== undefined) {
      const root = realPath(resolve(commonDir, refLocation));
      this.refDirs = {
        gitDir: gitDir === commonDir ? root : join(root, "worktrees", basename(gitDir)),
        commonDir: root,
      };
    }
    this.objects = new ObjectStore(join(commonDir, "objects"), hash);
    this.refs = new Refs(new Store(this.refDirs.gitDir, this.refDirs.commonDir, hash), this.objects);
    this.settings = effectiveConfig({
      gitDir,
      files: () => (this.hasWorktreeConfig ? [configPath, worktreeConfigPath] : [configPath]),
      workTree: () => this.workTree,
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
    const { format } = this;
    if (!isSameFormat(format, this.openedAs)) return false;
    this.openedAs = format;
    return true;
  }

  get format(): RepositoryFormat {
    return this.declared.value;
  }

  get config(): Config {
    return this.settings.value;
  }

  /** `core.quotePath`: whether git prints bytes over 127 in a path as escapes. */
  get quotesNonAscii(): boolean {
    return this.config.boolean("core.quotepath") ?? true;
  }

  get workTree(): string | undefined {
    // Unless worktrees have configs of their own, `core.bare` and `core.worktree` are about the main one alone.
    const shared = this.format.config.entries;
    const config = new Config(
      this.hasWorktreeConfig
        ? [...shared, ...this.worktreeConfig.value.entries]
        : this.gitDir === this.commonDir
          ? shared
          : [],
    );
    if (config.boolean("core.bare")) return undefined;
    const configured = config.text("core.worktree");
    if (configured) return realPath(resolve(this.gitDir, configured));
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
      this.format.config.text("extensions.partialclone") !== undefined ||
      this.config.entries.some(
        ({ key }) =>
          /^remote\..*\.partialclonefilter$/s.test(key) ||
          (/^remote\..*\.promisor$/s.test(key) && this.config.boolean(key)),
      ) ||
      this.objects.packs().some((pack) => pack.isPromisor)
    );
  }

  private get hasWorktreeConfig(): boolean {
    return this.format.config.boolean("extensions.worktreeconfig") ?? false;
  }
}
