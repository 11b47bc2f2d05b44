import { type FSWatcher, watch } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ifSound } from "./errors.ts";
import { listFolder, osPath, statOf } from "./files.ts";
import { identityOf } from "./freshness.ts";
import { FIRST_BYTES } from "./objects/enumeration.ts";
import type { Layout, Repository } from "./repository.ts";

/** A burst is over after this long without an event, or this long after it began. */
const QUIET_MS = 60;
const LONGEST_BURST_MS = 400;
const POLL_MS = 1000;
/** Past this many folders of refs, the deepest go unwatched. Answers stay right; only the pushed refresh is lost. */
const MOST_REF_FOLDERS = 256;

const NOISE = /\.lock$|\.new$|\.tmp$|^\.?tmp[-_]|\.temp[._]|^\.watchman-cookie|^fsmonitor--daemon|^gc\.(pid|log)$/;

export function isNoise(name: string): boolean {
  return NOISE.test(name);
}

export interface WatchHooks {
  /** Once for each burst. The paths are those that events named; polling names none. */
  onChange(paths: string[]): void;
  /** At once, for noise too. */
  onEvent?(): void;
  /** Whether a file that is otherwise noise, such as a lock, counts. */
  matters?(path: string): boolean;
  /** Once, before polling takes over. */
  onFailure(error: Error): void;
}

/** Watches a repository's git folders. It watches folders, since git replaces a file by renaming another over it. */
export class Watcher {
  private readonly watches = new Map<string, { identity: string; watcher: FSWatcher }>();
  private readonly changed = new Set<string>();
  private burstStart = 0;
  private timer: NodeJS.Timeout | undefined;
  private poller: NodeJS.Timeout | undefined;

  constructor(
    private readonly layout: Layout & Partial<Pick<Repository, "refDirs">>,
    private readonly hooks: WatchHooks,
    /** With `looseObjects`, up to 256 more folders are watched. */
    private readonly scope = { looseObjects: false },
  ) {
    this.follow();
  }

  close(): void {
    clearTimeout(this.timer);
    clearInterval(this.poller);
    for (const { watcher } of this.watches.values()) watcher.close();
    this.watches.clear();
  }

  private folders(): string[] {
    const { gitDir, commonDir, refDirs = this.layout } = this.layout;
    const roots = [...new Set([gitDir, commonDir, refDirs.gitDir, refDirs.commonDir])];
    const refFolders = roots.flatMap((root) => [join(root, "refs"), join(root, "logs")]);
    for (const folder of refFolders) {
      if (refFolders.length >= MOST_REF_FOLDERS) break;
      // Two links mean no subfolder, which spares listing what may be 100,000 refs.
      if (statOf(folder)?.nlink === 2) continue;
      const subfolders = ifSound(() => listFolder(folder))?.filter((entry) => entry.isFolder) ?? [];
      refFolders.push(
        ...subfolders.slice(0, MOST_REF_FOLDERS - refFolders.length).map(({ name }) => join(folder, name)),
      );
    }
    const state = ["rebase-merge", "rebase-apply", "sequencer"].map((name) => join(gitDir, name));
    const objects = ["", "pack", "info", ...(this.scope.looseObjects ? FIRST_BYTES : [])].map((name) =>
      join(commonDir, "objects", name),
    );
    return [...roots, ...roots.map((root) => join(root, "reftable")), ...state, ...objects, ...refFolders];
  }

  /** Brings the watches in line with the folders that exist now. */
  private follow(): void {
    const wanted = new Map<string, string>();
    for (const folder of this.folders()) {
      const stats = statOf(folder);
      if (stats?.isDirectory()) wanted.set(folder, `${stats.ino}:${stats.birthtimeMs}`);
    }
    for (const [folder, { identity, watcher }] of this.watches) {
      if (wanted.get(folder) === identity) continue;
      watcher.close();
      this.watches.delete(folder);
    }
    for (const [folder, identity] of wanted) {
      if (this.watches.has(folder)) continue;
      try {
        const watcher = watch(osPath(folder), { persistent: false }, (_, name) => this.note(join(folder, name ?? "")));
        watcher.on("error", (error) => this.fail(folder, error));
        this.watches.set(folder, { identity, watcher });
      } catch (error) {
        this.fail(folder, error);
        if (this.poller) return;
      }
    }
    // With the repository gone there is nothing to watch, and only polling can see it come back.
    if (!wanted.has(this.layout.gitDir)) this.poll(true);
  }

  private note(path: string): void {
    this.hooks.onEvent?.();
    if (NOISE.test(basename(path)) && !this.hooks.matters?.(path)) return;
    // A folder's own removal comes as its name inside itself. Its inode may be used again, so forget the watch now.
    const folder = dirname(path);
    if (basename(folder) === basename(path)) {
      this.watches.get(folder)?.watcher.close();
      this.watches.delete(folder);
    }
    if (this.changed.size === 0) this.burstStart = Date.now();
    this.changed.add(path);
    clearTimeout(this.timer);
    const wait = Math.min(QUIET_MS, this.burstStart + LONGEST_BURST_MS - Date.now());
    this.timer = setTimeout(() => this.endBurst(), Math.max(0, wait)).unref();
  }

  private endBurst(): void {
    const paths = [...this.changed];
    this.changed.clear();
    this.follow();
    this.hooks.onChange(paths);
  }

  private fail(folder: string, error: unknown): void {
    if (this.poller || !statOf(folder)) return;
    this.hooks.onFailure(error instanceof Error ? error : new Error(String(error)));
    this.poll(false);
  }

  private poll(untilRepositoryIsBack: boolean): void {
    this.close();
    let last = this.fingerprint();
    this.poller = setInterval(() => {
      const current = this.fingerprint();
      if (current === last) return;
      last = current;
      if (untilRepositoryIsBack) {
        clearInterval(this.poller);
        this.poller = undefined;
        this.follow();
      }
      this.hooks.onChange([]);
    }, POLL_MS).unref();
  }

  /** Of the files rather than their folders, which a lock file would change too. */
  private fingerprint(): string {
    const describe = (folder: string) => {
      const entries = ifSound(() => listFolder(folder))?.filter(({ name }) => !NOISE.test(name)) ?? [];
      if (entries.length > 1000) return identityOf(statOf(folder));
      return entries
        .map(({ name, isFolder }) => (isFolder ? name : name + identityOf(statOf(join(folder, name)))))
        .join();
    };
    return this.folders().map(describe).join();
  }
}
