import { availableParallelism } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { DamageError } from "../errors.ts";
import { Job } from "../job.ts";
import { type Input, type Output, type Progress, type Reply, runTask, type TaskName } from "./tasks.ts";

/** Each costs some tens of MiB. */
const MOST_WORKERS = 8;
const LOOK_EVERY_MS = 25;

/** Runs tasks on worker threads, or on this one while the work is too small to pay for starting them. */
export class Threads {
  private readonly workers: Worker[] = [];
  private readonly idle: Worker[] = [];
  private progress: Progress | undefined;
  private isClosed = false;

  constructor(
    private readonly job: Job,
    public usesWorkers: boolean,
  ) {}

  /** How many tasks it pays to run at once. */
  get width(): number {
    return this.usesWorkers ? Math.min(availableParallelism(), MOST_WORKERS) : 1;
  }

  run<Name extends TaskName>(name: Name, input: Input<Name>): Promise<Output<Name>> {
    if (!this.usesWorkers) {
      const onProgress = (...progress: Progress) => {
        this.progress = progress;
      };
      return runTask(name, input, new Job({ isCancelled: () => this.isClosed, onProgress }));
    }
    const worker = this.idle.pop() ?? this.start();
    return new Promise((resolve, reject) => {
      const onReply = (reply: Reply<Name>) => {
        if ("progress" in reply) {
          this.progress = reply.progress;
          return;
        }
        this.idle.push(worker.off("message", onReply).off("error", reject));
        if ("output" in reply) resolve(reply.output);
        else reject(new DamageError(...reply.damage));
      };
      worker.on("message", onReply).on("error", reject).postMessage({ name, input });
    });
  }

  /** Waits for tasks, reports their progress (by `measure`, if they give none), and throws if the job is cancelled. */
  async watch<T>(work: Promise<T>, measure: () => Progress): Promise<T> {
    this.progress = undefined;
    const ended = Promise.allSettled([work]);
    while (!(await Promise.race([ended, sleep(LOOK_EVERY_MS, undefined, { ref: false })])))
      await this.job.pause(...(this.progress ?? measure()));
    return work;
  }

  /** Stops whatever is still running. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private start(): Worker {
    // The program is one file, so a worker runs that same file.
    const worker = new Worker(__filename, { argv: ["--worker"] });
    this.workers.push(worker);
    return worker;
  }
}
