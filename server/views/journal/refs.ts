import { join } from "node:path";
import { isNullId, type ObjectId } from "../../formats/hash.ts";
import type { ReflogEntry } from "../../formats/refs/reflog.ts";
import { type Difference, idOf, type RefChange } from "../../repository/changes/difference.ts";
import type { Snapshot } from "../../repository/changes/snapshot.ts";
import { ifSound } from "../../repository/errors.ts";
import type { Repository } from "../../repository/repository.ts";
import { refAddress } from "../destination.ts";
import { link, type Piece, refSpan, shortIdSpan, viewTarget } from "../lines.ts";
import { counted } from "../words.ts";
import { fewOf, gitFileSpan, MOST_SPELLED_OUT, type Sentence } from "./phrases.ts";

const MOST_COMMITS_WALKED = 300;

/** Whether `id` is among the nearest ancestors of `tip`. */
function isBehind({ objects }: Repository, id: ObjectId, tip: ObjectId): boolean {
  const seen = new Set([tip]);
  for (const commit of seen) {
    if (commit === id || seen.size > MOST_COMMITS_WALKED) return commit === id;
    for (const parent of ifSound(() => objects.commit(commit))?.parents ?? []) seen.add(parent);
  }
  return false;
}

function leftBehind({ repository, refs }: Snapshot, name: string, old: ObjectId, tip: ObjectId): Sentence[] {
  if (!repository.objects.has(old) || isBehind(repository, old, tip)) return [];
  const start = ["The old commit ", shortIdSpan(old), " is still there"];
  for (const ref of refs.byName.values())
    if (idOf(ref) === old) return [[...start, ", held by ", refSpan(ref.name), "."]];
  const isLogged = repository.refs.reflog(name).some(({ oldId, newId }) => oldId === old || newId === old);
  const reflog = link("reflog", viewTarget(refAddress(repository, name)));
  return [[...start, ...(isLogged ? [", held by the ", reflog] : []), "."]];
}

function changeSentences(snapshot: Snapshot, { name, before, after }: RefChange): Sentence[] {
  const [old, id] = [idOf(before), idOf(after)];
  const ref = refSpan(name);
  if (!after) return [[ref, " was deleted.", ...(old ? [" It named ", shortIdSpan(old), "."] : [])]];
  if (after.value.kind === "symbolic") return [[ref, " now points to ", refSpan(after.value.target), "."]];
  if (!id) return [[ref, " is now broken."]];
  if (!old) return [[before ? "The ref " : "New ref ", ref, " names ", shortIdSpan(id), "."]];
  const moved = [ref, " moved from ", shortIdSpan(old), " to ", shortIdSpan(id), "."];
  return [moved, ...(/^refs\/(heads\/|stash$)/.test(name) ? leftBehind(snapshot, name, old, id) : [])];
}

function headSentences({ before: { head: was }, after, isHeadChanged, logged }: Difference): Sentence[] {
  const { head } = after;
  const HEAD = refSpan("HEAD");
  const isDetached = head.leaf === "HEAD";
  if (!isHeadChanged) {
    if (isDetached || (was.id === head.id && logged.length === 0)) return [];
    return [[HEAD, " itself did not change: it still points to ", refSpan(head.leaf), "."]];
  }
  const id: Piece = head.id ? shortIdSpan(head.id) : "nothing";
  const former: Piece = was.leaf !== "HEAD" ? refSpan(was.leaf) : was.id ? shortIdSpan(was.id) : "nothing";
  if (!isDetached) return [[HEAD, " now points to ", refSpan(head.leaf), " in place of ", former, "."]];
  if (was.leaf !== "HEAD") return [[HEAD, " is now detached: it names ", id, " itself, and not ", former, "."]];
  const moved = [HEAD, ", which is detached, moved from ", former, " to ", id, ". No branch moved with it."];
  return [moved, ...(was.id && head.id ? leftBehind(after, "HEAD", was.id, head.id) : [])];
}

export function refSentences(difference: Difference): Sentence[] {
  const { refs, refsPacked, before, after } = difference;
  const lost = (name: string, count: number): Sentence[] =>
    count > 0 ? [["The reflog of ", refSpan(name), ` lost ${counted(count, "entry", "entries")}.`]] : [];
  const { repository } = after;
  const packedRefs = gitFileSpan(repository, join(repository.commonDir, "packed-refs"));
  return [
    ...fewOf(
      refs,
      (change) => changeSentences(after, change),
      (others) => [`And ${counted(others.length, "more ref")} changed.`],
    ),
    ...headSentences(difference),
    ...lost("HEAD", before.head.reflog.length - after.head.reflog.length),
    ...(after.refs.byName.has("refs/stash") ? lost("refs/stash", before.stashes - after.stashes) : []),
    ...(refsPacked > 0 ? [[`${counted(refsPacked, "loose ref")} went into `, packedRefs, "."]] : []),
  ];
}

/** What git wrote in the reflogs for this change. Nothing else says which command it was. */
export function reflogMessages({ after: { repository }, refs, logged }: Difference): string[] {
  const ofRef = ({ name, before, after }: RefChange): ReflogEntry[] => {
    const last = repository.refs.reflog(name).at(-1);
    if (!last || last.newId !== idOf(after)) return [];
    // The entry of a branch that was renamed or copied has the same id on both sides.
    const isThisMove = before ? last.oldId === idOf(before) : isNullId(last.oldId) || last.oldId === last.newId;
    return isThisMove ? [last] : [];
  };
  // A rebase moves its branch last, and a pull after it has fetched.
  const isLate = ({ name, before }: RefChange) => before !== undefined && name.startsWith("refs/heads/");
  const few = refs.slice(0, MOST_SPELLED_OUT);
  const entries = [
    ...few.filter((ref) => !isLate(ref)).flatMap(ofRef),
    ...logged,
    ...few.filter(isLate).flatMap(ofRef),
  ];
  return [...new Set(entries.map(({ message }) => message))].filter(Boolean);
}
