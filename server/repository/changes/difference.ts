import type { ObjectId } from "../../formats/hash.ts";
import type { IndexEntry } from "../../formats/index/entry.ts";
import type { ReflogEntry } from "../../formats/refs/reflog.ts";
import { fromBytes } from "../../formats/text.ts";
import type { Index } from "../index.ts";
import type { Job } from "../job.ts";
import type { StoredRef } from "../refs/store.ts";
import type { Snapshot } from "./snapshot.ts";

export interface RefChange {
  name: string;
  before: StoredRef | undefined;
  after: StoredRef | undefined;
}

/** The entries of one path: none, one, or one for each stage of a conflict. */
export interface PathChange {
  path: string;
  before: IndexEntry[];
  after: IndexEntry[];
  /** Of its first entry in the new index, or of the one that is now in its place. */
  position: number;
}

export interface Difference {
  before: Snapshot;
  after: Snapshot;
  isHeadChanged: boolean;
  /** What HEAD's reflog has gained. */
  logged: ReflogEntry[];
  refs: RefChange[];
  /** How many refs kept their value, and went from loose files into `packed-refs`. */
  refsPacked: number;
  paths: PathChange[];
  looseAdded: ObjectId[];
  looseRemoved: ObjectId[];
}

export function idOf(ref: StoredRef | undefined): ObjectId | undefined {
  return ref?.value.kind === "direct" ? ref.value.id : undefined;
}

function heldBy(ref: StoredRef | undefined): string | undefined {
  return ref?.value.kind === "symbolic" ? ref.value.target : (idOf(ref) ?? ref?.value.kind);
}

export async function differenceOf(before: Snapshot, after: Snapshot, job: Job): Promise<Difference> {
  const refs: RefChange[] = [];
  let refsPacked = 0;
  const names = before.refs === after.refs ? [] : new Set([...after.refs.byName.keys(), ...before.refs.byName.keys()]);
  for (const name of names) {
    const change = { name, before: before.refs.byName.get(name), after: after.refs.byName.get(name) };
    if (heldBy(change.before) !== heldBy(change.after)) refs.push(change);
    else if (change.before?.storage.kind === "loose" && change.after?.storage.kind === "packed") refsPacked++;
  }
  return {
    before,
    after,
    isHeadChanged: heldBy(before.head.stored) !== heldBy(after.head.stored),
    logged: gained(before.head.reflog, after.head.reflog),
    refs,
    refsPacked,
    paths: await changedEntries(before.index.value, after.index.value, job),
    looseAdded: onlyIn(after.loose, before.loose),
    looseRemoved: onlyIn(before.loose, after.loose),
  };
}

function onlyIn(these: ObjectId[][], those: ObjectId[][]): ObjectId[] {
  return these.flatMap((ids, byte) => {
    if (ids === those[byte]) return [];
    const others = new Set(those[byte]);
    return ids.filter((id) => !others.has(id));
  });
}

/** Nothing if the log was rewritten, as when it expires: then its end proves no command. */
function gained(before: ReflogEntry[], after: ReflogEntry[]): ReflogEntry[] {
  const last = before.length - 1;
  return JSON.stringify(before[last]) === JSON.stringify(after[last]) ? after.slice(before.length) : [];
}

async function changedEntries(before: Index | undefined, after: Index | undefined, job: Job): Promise<PathChange[]> {
  const changes: PathChange[] = [];
  const pathAt = (index: Index | undefined, at: number) =>
    index && at < index.entries.count ? index.entries.pathAt(at) : undefined;
  const summary = (entries: IndexEntry[]) =>
    entries.map(({ id, mode, stage, intentToAdd }) => [id, mode, stage, intentToAdd]).join();
  const isSame = before && after && sameBytes(before, after);
  for (let left = 0, right = 0, step = 0; before !== after; step++) {
    if (step % 256 === 0 && job.isDue) await job.pause();
    const [old, current] = [pathAt(before, left), pathAt(after, right)];
    const path = old && (!current || old.compare(current) < 0) ? old : current;
    if (!path) break;
    const position = right;
    const start = left;
    while (pathAt(before, left)?.equals(path)) left++;
    while (pathAt(after, right)?.equals(path)) right++;
    if (left - start === 1 && right - position === 1 && isSame?.(start, position)) continue;
    const [was, is] = [entriesBetween(before, start, left), entriesBetween(after, position, right)];
    if (summary(was) !== summary(is)) changes.push({ path: fromBytes(path), before: was, after: is, position });
  }
  return changes;
}

function entriesBetween(index: Index | undefined, from: number, to: number): IndexEntry[] {
  return index ? Array.from({ length: to - from }, (_, step) => index.entries.entryAt(from + step)) : [];
}

/** Most entries are stored just as they were, and need no decoding. A split index has them in two files. */
function sameBytes(before: Index, after: Index): ((left: number, right: number) => boolean) | undefined {
  if (before.sharedPath || after.sharedPath) return undefined;
  return (left, right) => before.file.entries.bytesAt(left).equals(after.file.entries.bytesAt(right));
}
