import type { Key } from "./record.ts";

/**
 * Merges the sorted records of a stack's tables, which are given newest first. Of those with one key only the newest
 * comes out, and it may be a deletion.
 */
export function* merged<T extends { key: Key }>(runs: Iterable<T>[]): Generator<[record: T, run: number]> {
  const cursors = runs.map((records, run) => {
    const iterator = records[Symbol.iterator]();
    return { run, iterator, step: iterator.next() };
  });
  for (;;) {
    let least: [T, number] | undefined;
    for (const { step, run } of cursors) {
      if (!step.done && (!least || step.value.key < least[0].key)) least = [step.value, run];
    }
    if (!least) return;
    yield least;
    for (const cursor of cursors) {
      if (!cursor.step.done && cursor.step.value.key === least[0].key) cursor.step = cursor.iterator.next();
    }
  }
}
