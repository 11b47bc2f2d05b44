import type { HashAlgorithm } from "../../formats/hash.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Piece } from "../lines.ts";
import { scanLine } from "../scan.ts";
import type { LineProblem, Span } from "../view.ts";

/** Text whose lines can be reached by number: an editor's buffer, or a file as it was read. */
export interface LinedText {
  text: string;
  /** The length of the text, for a line past the end. */
  startOf(line: number): number;
}

export interface TextFile extends LinedText {
  path: string;
  /** Absent for a copy, whose ids and names need not be those of the repository around it. */
  repository: Repository | undefined;
  hash: HashAlgorithm;
}

export interface Fault {
  severity: LineProblem["severity"];
  /** Follows "line 3". It says what the fault means, and what mends it. */
  clause: string;
}

/** A fault, or commentary on this line's own values. */
export type Remark = Fault | Piece[] | undefined;

export interface Annotation {
  /** Joined, they are the line. */
  pieces: Piece[];
  /** A function, since it may look at the disk, and links and hovers do not need it. */
  remarks?(): Remark[];
}

/** With `column`, only the span there need be right. */
export type Annotator = (text: string, number: number, column?: number) => Annotation;

export interface TextFormat {
  /** What each column means, by its name. A view says it once, at the top. */
  columns?: Record<string, string>;
  open(file: TextFile): Annotator;
}

/** A line with its ending. */
export function rawLine({ text, startOf }: LinedText, number: number): string {
  return number < 0 ? "" : text.slice(startOf(number), startOf(number + 1));
}

export function lineOf(text: LinedText, number: number): string {
  return rawLine(text, number).replace(/\r?\n$|\r$/, "");
}

export function error(clause: string): Fault {
  return { severity: "error", clause };
}

export function warning(clause: string): Fault {
  return { severity: "warning", clause };
}

export function field(text: string, meaning: string, kind: Span["kind"] = "value"): Span {
  return { text, kind, meaning };
}

/** Free text, with links on the ids and ref names in it. `meaning` is for the rest. */
export function scanned({ repository }: TextFile, text: string, meaning?: string, column?: number): Span[] {
  const spans = repository ? scanLine(repository, text, { isGitFile: true, column }) : [{ text }];
  return meaning ? spans.map((span) => (span.target ? span : { ...span, meaning })) : spans;
}

/** The end of a file is an empty line to an editor, and no fault. */
export function malformed(file: TextFile, text: string, number: number, fault: Fault): Annotation {
  if (number > 0 && rawLine(file, number) === "") return { pieces: [] };
  return { pieces: scanned(file, text, `This line ${fault.clause}`), remarks: () => [fault] };
}

/** Text with no fields, such as a message or a script. */
export const FREE_TEXT: TextFormat = {
  open: (file) => (text, _, column) => ({ pieces: scanned(file, text, undefined, column) }),
};

/** A file whose nth line has the nth meaning. The last meaning goes on to the end. */
export function values(...meanings: string[]): TextFormat {
  return {
    open: (file) => (text, number) => {
      const meaning = meanings[Math.min(number, meanings.length - 1)];
      return {
        pieces: scanned(file, text).map((span) => ({ ...span, meaning })),
        remarks: () => [meaning && meanings.length > 1 ? [meaning] : undefined],
      };
    },
  };
}
