import type { Stats } from "node:fs";
import { statOf } from "./files.ts";

export function identityOf(stats: Stats | undefined): string {
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : "absent";
}

let untrusted = 0;

/**
 * A value that changes whenever the file or folder does. A file system's clock moves in ticks, so a file that was
 * changed just before `readAt` could change again and look the same: its stamp then equals no other.
 */
export function stampOf(path: string, readAt = Date.now()): string {
  const stats = statOf(path);
  const tick = stats && stats.ctimeMs % 1000 === 0 ? 2100 : 25;
  const isRecent = stats && stats.ctimeMs > readAt - tick && stats.ctimeMs < Date.now() + tick;
  return isRecent ? `recent:${untrusted++}` : identityOf(stats);
}

/** A value made from files, made again when one of them has changed. `make` names each file before it reads it. */
export class Derived<T> {
  private made: { value: T; stamps: [path: string, stamp: string][] } | undefined;

  constructor(private readonly make: (uses: (path: string) => string, previous: T | undefined) => T) {}

  get value(): T {
    if (this.made?.stamps.every(([path, stamp]) => stampOf(path) === stamp)) return this.made.value;
    const stamps: [string, string][] = [];
    const uses = (path: string) => {
      stamps.push([path, stampOf(path)]);
      return path;
    };
    this.made = { value: this.make(uses, this.made?.value), stamps };
    return this.made.value;
  }
}

let turn = 0;
let isTurnOpen = false;

/** Numbers the stretches of synchronous work. Every request starts a new one, so one look at the disk in each is enough. */
export function currentTurn(): number {
  if (!isTurnOpen) {
    isTurnOpen = true;
    queueMicrotask(nextTurn);
  }
  return turn;
}

/** Makes what was checked in this turn be checked again, as after a miss. */
export function nextTurn(): void {
  isTurnOpen = false;
  turn++;
}

export function oncePerTurn<T>(look: () => T): () => T {
  let last: { turn: number; value: T } | undefined;
  return () => {
    if (last?.turn !== currentTurn()) last = { value: look(), turn: currentTurn() };
    return last.value;
  };
}
