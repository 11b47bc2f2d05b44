import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findRepository } from "../discovery.ts";
import { ifSound } from "../errors.ts";
import { statOf } from "../files.ts";
import { Job } from "../job.ts";
import type { Repository } from "../repository.ts";
import { Watcher } from "../watch.ts";
import { type Difference, differenceOf } from "./difference.ts";
import { type Snapshot, takeSnapshot } from "./snapshot.ts";

/** A command is taken to be over after this long without a sign of life. */
const QUIET_MS = 150;
const LONGEST_WAIT_MS = 30_000;
/** Files that say that git is still at work, unless they are older than the longest wait. */
const SIGNS_OF_WORK = ["index.lock", "HEAD.lock", "packed-refs.lock", "gc.pid", "objects/maintenance.lock"];

export interface FollowerHooks {
  onDifference(difference: Difference, job: Job): Promise<void>;
  /** The repository has been removed, or one has been made in its place. */
  onReplaced(isThere: boolean): void;
  onError(error: unknown): void;
}

/** Compares a repository with what it was, each time that a git command has ended. */
export class Follower {
  private readonly watcher: Watcher;
  private last: Snapshot | undefined;
  private madeAt: number | undefined;
  private lastEventAt = 0;
  private isDue = false;
  private isClosed = false;
  private work: Promise<void>;
  /** Settles once the first snapshot is taken. */
  readonly ready: Promise<void>;

  constructor(
    private readonly repository: Repository,
    private readonly hooks: FollowerHooks,
  ) {
    const onChange = (paths: string[]) => {
      for (const path of paths) this.last?.repository.refs.store.noteChange(path);
      this.schedule();
    };
    const onEvent = () => {
      this.lastEventAt = Date.now();
    };
    this.watcher = new Watcher(repository, { onChange, onEvent, onFailure: hooks.onError }, { looseObjects: true });
    this.isMadeAnew();
    this.ready = takeSnapshot(repository, undefined, new Job())
      .then((snapshot) => {
        this.last = snapshot;
      })
      .catch(hooks.onError);
    this.work = this.ready;
  }

  close(): void {
    this.isClosed = true;
    this.watcher.close();
  }

  private schedule(): void {
    if (this.isDue) return;
    this.isDue = true;
    this.work = this.work.then(() => this.compare()).catch(this.hooks.onError);
  }

  private get isGitAtWork(): boolean {
    const { gitDir, commonDir } = this.repository;
    const isFresh = (path: string) => Date.now() - (statOf(path)?.mtimeMs ?? 0) < LONGEST_WAIT_MS;
    return (
      Date.now() - this.lastEventAt < QUIET_MS ||
      SIGNS_OF_WORK.some((name) => isFresh(join(gitDir, name)) || isFresh(join(commonDir, name)))
    );
  }

  /** Whether the git folder is another than at the last call, as after `rm -rf .git; git init`. */
  private isMadeAnew(): boolean {
    const stats = statOf(this.repository.gitDir);
    const isOther = this.madeAt !== undefined && this.madeAt !== stats?.birthtimeMs;
    // A file system that keeps no time of birth may give that of the last change in its place.
    this.madeAt = stats?.birthtimeMs === stats?.ctimeMs ? undefined : stats?.birthtimeMs;
    return isOther;
  }

  private async compare(): Promise<void> {
    const deadline = Date.now() + LONGEST_WAIT_MS;
    while (!this.isClosed && this.isGitAtWork && Date.now() < deadline) await sleep(25);
    this.isDue = false;
    if (this.isClosed) return;
    const job = new Job();
    const before = this.last;
    const found = ifSound(() => findRepository(this.repository.home));
    const repository = found?.gitDir === this.repository.gitDir ? found : undefined;
    // An overlay file system makes a folder anew at its first change, so HEAD's commit must be gone too.
    const tip = before?.head.id;
    const isOther = this.isMadeAnew() && !(tip && ifSound(() => repository?.objects.has(tip)));
    const isSame = !isOther && before && before.repository.hash === repository?.hash;
    this.last = repository && (await takeSnapshot(repository, isSame ? before : undefined, job));
    if (isSame && this.last) await this.hooks.onDifference(await differenceOf(before, this.last, job), job);
    else if (before || repository) this.hooks.onReplaced(repository !== undefined);
  }
}
