import { statOf } from "../repository/files.ts";
import type { LineProblem } from "./view.ts";
import { counted } from "./words.ts";

const STALE_MINUTES = 10;

function age(minutes: number): string {
  if (minutes < 120) return counted(Math.floor(minutes), "minute");
  return minutes < 2880 ? counted(Math.floor(minutes / 60), "hour") : counted(Math.floor(minutes / 1440), "day");
}

/** A warning, if the file is a lock that has been there too long, or has such a lock beside it. */
export function staleLockOn(path: string): LineProblem | undefined {
  const lock = path.endsWith(".lock") ? path : `${path}.lock`;
  const minutes = (Date.now() - (statOf(lock)?.mtimeMs ?? Infinity)) / 60_000;
  if (minutes <= STALE_MINUTES) return undefined;
  const message = `${lock}: is ${age(minutes)} old, so the git that made it has probably died. It blocks changes to what it locks: if no git is running, remove it.`;
  return { severity: "warning", message, lock };
}
