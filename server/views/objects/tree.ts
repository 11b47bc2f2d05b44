import { canonicalMode, modeDigits, typeOfMode } from "../../formats/mode.ts";
import type { Tree, TreeEntry } from "../../formats/object/tree.ts";
import { attempt, type Problem } from "../../formats/problem.ts";
import { quotePath } from "../../formats/quoting.ts";
import { fromBytes } from "../../formats/text.ts";
import { idSpan, SPACE, TAB } from "../lines.ts";
import { type Body, between, type Line, pagedEntries } from "../view.ts";

export function treeEntryLine({ mode, name, id }: TreeEntry, quotesNonAscii: boolean): Line {
  const type = typeOfMode(mode);
  return {
    spans: [
      { text: modeDigits(canonicalMode(mode)), kind: "number" },
      SPACE,
      { text: type, kind: "keyword" },
      SPACE,
      idSpan(id, type === "blob" ? fromBytes(name) : undefined),
      TAB,
      { text: quotePath(name, quotesNonAscii), kind: "path" },
    ],
  };
}

export function treeBody(tree: Tree, quotesNonAscii: boolean, report: (problem: Problem) => Line): Body {
  return pagedEntries(tree.count, (from, to) => {
    const problems = to === tree.count && tree.problem ? [tree.problem] : [];
    const entries = between(from, to, (position) =>
      attempt(
        () => tree.entryAt(position),
        (problem) => problems.push(problem),
      ),
    );
    return [
      ...entries.flatMap((entry) => (entry ? treeEntryLine(entry, quotesNonAscii) : [])),
      ...problems.map(report),
    ];
  });
}
