import { compareNames } from "../../formats/text.ts";
import type { Job } from "../job.ts";

/** Long work that yields wherever it can be left for a while, so that its caller decides how long to go on. */
export type Steps<T> = Generator<void, T>;

const SORTED_AT_ONCE = 2048;

export async function finish<T>(steps: Steps<T>, job: Job, title?: string): Promise<T> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    // Throwing into the steps lets them close what they have open.
    if (job.isDue) await job.pause(title).catch((error) => steps.throw(error));
  }
}

/** In git's order, each once. */
export function* sortedNames(names: string[]): Steps<string[]> {
  if (names.length <= SORTED_AT_ONCE) {
    yield;
    return names.toSorted(compareNames).filter((name, at, sorted) => name !== sorted[at - 1]);
  }
  const left = yield* sortedNames(names.slice(0, names.length >> 1));
  const right = yield* sortedNames(names.slice(names.length >> 1));
  const merged: string[] = [];
  let [inLeft, inRight] = [0, 0];
  if (compareNames(left.at(-1) ?? "", right[0] ?? "") < 0) return left.concat(right);
  for (;;) {
    const a = left[inLeft];
    const b = right[inRight];
    if (a === undefined || b === undefined) return merged.concat(left.slice(inLeft), right.slice(inRight));
    const order = compareNames(a, b);
    if (order <= 0) inLeft++;
    if (order >= 0) inRight++;
    if (merged.push(order <= 0 ? a : b) % SORTED_AT_ONCE === 0) yield;
  }
}
