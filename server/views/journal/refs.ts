import { join } from "node:path";
import { isNullId, type ObjectId } from "../../formats/hash.ts";
import type { ReflogEntry } from "../../formats/refs/reflog.ts";
import { type Difference, idOf, type RefChange } from "../../repository/changes/difference.ts";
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

function leftBehind(repository: Repository, name: string, old: ObjectId, tip: ObjectId): Sentence[] {
  if (!repository.objects.has(old) || isBehind(repository, old, tip)) return [];
  const isLogged = repository.refs.reflog(name).some(({ oldId, newId }) => oldId === old || newId === old);
  const reflog = link("reflog", viewTarget(refAddress(repository, name)));
  return [
    ["The old commit ", shortIdSpan(old), " is still there", ...(isLogged ? [", held by the ", reflog] : []), "."],
  ];
}

function changeSentences(repository: Repository, { name, before, after }: RefChange): Sentence[] {
  const [old, id] = [idOf(before), idOf(after)];
  const ref = refSpan(name);
  if (!after) return [[ref, " was deleted.", ...(old ? [" It named ", shortIdSpan(old), "."] : [])]];
  if (after.value.kind === "symbolic") return [[ref, " now points to ", refSpan(after.value.target), "."]];
  if (!id) return [[ref, " is now broken."]];
  if (!old) return [[before ? "The ref " : "New ref ", ref, " names ", shortIdSpan(id), "."]];
  const moved = [ref, " moved from ", shortIdSpan(old), " to ", shortIdSpan(id), "."];
  return [moved, ...(/^refs\/(heads\/|stash$)/.test(name) ? leftBehind(repository, name, old, id) : [])];
}

function headSentences({ before: { head: was }, after, isHeadChanged, logged }: Difference): Sentence[] {
  const { head, repository } = after;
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
  return [moved, ...(was.id && head.id ? leftBehind(repository, "HEAD", was.id, head.id) : [])];
}

export function refSentences(difference: Difference): Sentence[] {
  const { refs, refsPacked, before, after } = difference;
  const expired = before.head.reflog.length - after.head.reflog.length;
  const { repository } = after;
  const packedRefs = gitFileSpan(repository, join(repository.commonDir, "packed-refs"));
  return [
    ...fewOf(
      refs,
      (change) => changeSentences(repository, change),
      (others) => [`And ${counted(others.length, "more ref")} changed.`],
    ),
    ...headSentences(difference),
    ...(expired > 0 ? [["The reflog of ", refSpan("HEAD"), ` lost ${counted(expired, "entry", "entries")}.`]] : []),
    ...(refsPacked > 0 ? [[`${counted(refsPacked, "loose ref")} went into `, packedRefs, "."]] : []),
  ];
}

/** What git wrote in the reflogs for this change. Nothing else says which command it was. */
export function reflogMessages({ after: { repository }, refs, logged }: Difference): string[] {
  const ofRef = ({ name, before, after }: RefChange): ReflogEntry[] => {
    const last = repository.refs.reflog(name).at(-1);
    const isThisMove =
      last && last.newId === idOf(after) && (before ? last.oldId === idOf(before) : isNullId(last.oldId));
    return isThisMove ? [last] : [];
  };
  const entries = [...refs.slice(0, MOST_SPELLED_OUT).flatMap(ofRef), ...logged];
  return [...new Set(entries.map(({ message }) => message))].filter(Boolean);
}
