import type { Job } from "../job.ts";
import { checkIdx, checkTrailer } from "./checksums.ts";
import { planForest } from "./forest.ts";
import { checkLoose } from "./loose.ts";
import { checkByScan } from "./scan.ts";
import { walkForest } from "./walk.ts";

const FUNCTIONS = { checkIdx, checkTrailer, planForest, walkForest, checkByScan, checkLoose };

export type TaskName = keyof typeof FUNCTIONS;
export type Input<Name extends TaskName> = Parameters<(typeof FUNCTIONS)[Name]>[0];
export type Output<Name extends TaskName> = Awaited<ReturnType<(typeof FUNCTIONS)[Name]>>;

const TASKS: { [Name in TaskName]: (input: Input<Name>, job: Job) => Promise<Output<Name>> } = FUNCTIONS;

/** Work that runs the same on any thread. What goes in and comes out is plain data or shared memory. */
export function runTask<Name extends TaskName>(name: Name, input: Input<Name>, job: Job): Promise<Output<Name>> {
  return TASKS[name](input, job);
}

export type Progress = [title: string, done: number, total: number];

export interface TaskMessage<Name extends TaskName = TaskName> {
  name: Name;
  input: Input<Name>;
}

/** `damage` is a file that could not be read at all. */
export type Reply<Name extends TaskName> =
  { progress: Progress } | { output: Output<Name> } | { damage: [path: string, cause: string, offset?: number] };
