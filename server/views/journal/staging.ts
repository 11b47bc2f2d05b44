import type { IndexEntry } from "../../formats/index/entry.ts";
import { MODE, modeDigits } from "../../formats/mode.ts";
import { grouped } from "../../formats/text.ts";
import type { Difference, PathChange } from "../../repository/changes/difference.ts";
import { ifSound } from "../../repository/errors.ts";
import { describeError, fileTarget, joined, link, type Piece, shortIdSpan } from "../lines.ts";
import { counted } from "../words.ts";
import { fewOf, pathSpan, type Sentence } from "./phrases.ts";

const STAGES = ["", "base", "ours", "theirs"];
const isConflict = ([first]: IndexEntry[]) => Boolean(first?.stage);

export function indexSentences(difference: Difference): Sentence[] {
  const { before, after } = difference;
  const { error } = after.index;
  if (error)
    return error.message === before.index.error?.message ? [] : [["The index cannot be read. ", describeError(error)]];
  return [...(before.index.error ? [["The damaged index is gone."]] : []), ...pathSentences(difference)];
}

function pathSentences({ before: earlier, after: { repository, packs }, paths, looseAdded }: Difference): Sentence[] {
  const added = new Set(looseAdded);
  const newPacks = packs.filter(({ path }) => !earlier.packs.some((pack) => pack.path === path));
  const origin = ({ id, mode }: IndexEntry): string => {
    if (mode === MODE.gitlink) return ", a commit of the submodule's own repository";
    if (added.has(id) || newPacks.some((pack) => ifSound(() => pack.find(id)))) return "";
    return repository.objects.has(id) ? ", which was stored already" : ", which is not in this repository";
  };
  const spell = ({ path, before, after, position }: PathChange): Sentence => {
    const file = pathSpan(repository, path);
    const at = (text: string) => link(text, fileTarget(repository, repository.indexPath, position));
    const [[old], [entry]] = [before, after];
    if (!entry) return ["The ", at("index"), " has lost its entry for ", file, "."];
    if (isConflict(after)) {
      const sides = after.map(({ id, stage }): Piece[] => [`${STAGES[stage]} `, shortIdSpan(id, path)]);
      return [
        "Conflict in ",
        file,
        ": the ",
        at("index"),
        " holds ",
        ...sides.flatMap((side, n) => (n ? [", ", ...side] : side)),
        ".",
      ];
    }
    const blob = shortIdSpan(entry.id, path);
    if (entry.intentToAdd)
      return ["A new ", at("index entry"), " says that ", file, " is to be added. It has no content yet."];
    if (!old) return ["A new ", at("index entry"), " for ", file, " names ", blob, `${origin(entry)}.`];
    if (isConflict(before))
      return ["The conflict in ", file, " is over: one ", at("index entry"), " names ", blob, "."];
    if (old.id === entry.id)
      return ["The ", at("index entry"), " for ", file, ` now has the mode ${modeDigits(entry.mode)}.`];
    return [
      "The ",
      at("index entry"),
      " for ",
      file,
      " now names ",
      blob,
      " in place of ",
      shortIdSpan(old.id, path),
      ".",
    ];
  };
  const rest = (others: PathChange[]): Sentence => {
    const counts = {
      "in conflict": others.filter(({ after }) => isConflict(after)).length,
      new: others.filter(({ before, after }) => before.length === 0 && !isConflict(after)).length,
      changed: others.filter(({ before, after }) => before.length > 0 && after[0]?.stage === 0).length,
      removed: others.filter(({ after }) => after.length === 0).length,
    };
    const parts = Object.entries(counts).flatMap(([kind, count]) => (count ? `${grouped(count)} ${kind}` : []));
    const index = link("index", fileTarget(repository, repository.indexPath));
    return [`And ${counted(others.length, "more path")} in the `, index, ": ", ...joined(parts, ", "), "."];
  };
  const conflictsFirst = paths.toSorted((a, b) => Number(isConflict(b.after)) - Number(isConflict(a.after)));
  return fewOf(conflictsFirst, (change) => [spell(change)], rest);
}
