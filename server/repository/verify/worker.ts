import { parentPort } from "node:worker_threads";
import { DamageError } from "../errors.ts";
import { Job } from "../job.ts";
import { type Reply, runTask, type TaskMessage, type TaskName } from "./tasks.ts";

/** Does the tasks that `Threads` sends. False if this is the main thread. */
export function serveTasks(): boolean {
  const reply = (message: Reply<TaskName>) => parentPort?.postMessage(message);
  parentPort?.on("message", async ({ name, input }: TaskMessage) => {
    try {
      reply({ output: await runTask(name, input, new Job({ onProgress: (...progress) => reply({ progress }) })) });
    } catch (error) {
      if (!(error instanceof DamageError)) throw error;
      reply({ damage: [error.path, error.cause, error.offset] });
    }
  });
  return parentPort !== null;
}
