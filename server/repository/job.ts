import { setImmediate } from "node:timers/promises";

export class CancelledError extends Error {}

export interface JobHooks {
  isCancelled?(): boolean;
  onProgress?(title: string, done: number, total: number): void;
  /** The text that an editor has for a file, or for a buffer with no file by its URI. */
  editedText?(path: string): string | undefined;
}

const SLICE_MS = 8;

/** Lets long work share the thread: `if (job.isDue) await job.pause()` in its loop. */
export class Job {
  private sliceEnd = performance.now() + SLICE_MS;

  constructor(private readonly hooks: JobHooks = {}) {}

  get isDue(): boolean {
    return performance.now() >= this.sliceEnd;
  }

  editedText(path: string): string | undefined {
    return this.hooks.editedText?.(path);
  }

  /** Reports progress, lets other requests run, and throws if the work was cancelled. */
  async pause(title?: string, done = 0, total = 0): Promise<void> {
    if (title) this.hooks.onProgress?.(title, done, total);
    // A request takes a few turns of the event loop to be read, answered and written.
    for (let turn = 0; turn < 3; turn++) await setImmediate();
    if (this.hooks.isCancelled?.()) throw new CancelledError("Cancelled");
    this.sliceEnd = performance.now() + SLICE_MS;
  }
}
