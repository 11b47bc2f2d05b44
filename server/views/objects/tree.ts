import { checkLimit, LIMITS } from "../../formats/limits.ts";
import { canonicalMode, modeDigits, typeOfMode } from "../../formats/mode.ts";
import type { Tree, TreeEntry } from "../../formats/object/tree.ts";
import { attempt, type Problem } from "../../formats/problem.ts";
import { quote, quotePath } from "../../formats/quoting.ts";
import { fromBytes } from "../../formats/text.ts";
import { IN_SUBMODULE } from "../../repository/absence.ts";
import type { Repository } from "../../repository/repository.ts";
import { idSpan, SPACE, TAB } from "../lines.ts";
import { type Body, between, type Line, pagedEntries, type Span } from "../view.ts";

const DISORDERS = {
  repeated: "twice, so which of the two git uses depends on the command",
  unsorted: "out of order, so git may not find it",
};

/** A submodule's commit is a link only if this repository happens to have it. */
export function entryIdSpan({ mode, name, id }: TreeEntry, repository: Repository | undefined): Span {
  const type = typeOfMode(mode);
  if (type === "commit" && !repository?.objects.has(id))
    return { text: id, kind: "id", meaning: `${id} ${IN_SUBMODULE}.` };
  return idSpan(id, type === "blob" ? fromBytes(name) : undefined);
}

export function treeEntryLine(entry: TreeEntry, quotesNonAscii: boolean, repository?: Repository): Line {
  const { mode, name } = entry;
  const canonical = canonicalMode(mode);
  const meaning =
    mode === canonical ? undefined : `Stored as ${modeDigits(mode)}, a mode that git does not write today.`;
  return {
    spans: [
      { text: modeDigits(canonical), kind: "number", meaning },
      SPACE,
      { text: typeOfMode(mode), kind: "keyword" },
      SPACE,
      entryIdSpan(entry, repository),
      TAB,
      { text: quotePath(name, quotesNonAscii), kind: "path" },
    ],
  };
}

export function treeBody(tree: Tree, repository: Repository | undefined, report: (problem: Problem) => Line): Body {
  const quotesNonAscii = repository?.quotesNonAscii ?? true;
  const linesAt = (position: number): Line[] => {
    const faults: Line[] = [];
    const entry = attempt(
      () => tree.entryAt(position),
      (problem) => faults.push(report(problem)),
    );
    if (!entry) return faults;
    const disorder = tree.disorderAt(position, entry);
    if (disorder) {
      const message = `has ${quote(entry.name)} ${DISORDERS[disorder]}. "git mktree" writes a sound tree, which has another id`;
      faults.push(report({ offset: tree.offsetAt(position), message }));
    }
    return [treeEntryLine(entry, quotesNonAscii, repository), ...faults];
  };
  return pagedEntries(tree.count, (from, to) => {
    checkLimit(tree.offsetAt(to) - tree.offsetAt(from), LIMITS.pageCharacters, "This page of the tree", "bytes");
    return [...between(from, to, linesAt).flat(), ...(to === tree.count && tree.problem ? [report(tree.problem)] : [])];
  });
}
