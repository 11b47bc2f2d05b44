import { basename } from "node:path";
import { ifSound } from "../../repository/errors.ts";
import { comment, spansOf } from "../lines.ts";
import type { Line, LineProblem, Span } from "../view.ts";
import { type Fault, FREE_TEXT, type LinedText, lineOf } from "./format.ts";
import type { TextRole } from "./role.ts";

export interface AnnotatedLine {
  spans: Span[];
  /** Commentary on the line's own values, and its faults, which have a `problem`. */
  remarks(): Line[];
}

/** A fault as commentary. `clause` follows the file's name. */
export function faultLine(path: string, { severity, clause }: Fault): Line {
  const problem: LineProblem = { severity, message: `${path}: ${clause}` };
  const text = `${severity === "error" ? "Problem" : "Warning"}: ${basename(path)}: ${clause}`;
  return { ...comment({ text, kind: "problem" }), problem };
}

/** Explains any one line of a text file, at the cost of that line. With `column`, only the span there need be right. */
export function annotatorOf(
  { format = FREE_TEXT, repository, hash }: TextRole,
  path: string,
  content: LinedText,
): (number: number, column?: number) => AnnotatedLine {
  const annotate = format.open({ ...content, path, repository, hash });
  return (number, column) => {
    const { pieces, remarks } = annotate(lineOf(content, number), number, column);
    return {
      spans: spansOf(pieces).filter(({ text }) => text !== ""),
      remarks: () =>
        ((remarks && ifSound(remarks)) ?? [])
          .filter((remark) => remark !== undefined)
          .map((remark) =>
            Array.isArray(remark)
              ? comment("  ", ...remark)
              : faultLine(path, { ...remark, clause: `line ${number + 1} ${remark.clause}` }),
          ),
    };
  };
}
