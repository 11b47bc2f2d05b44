import type { ObjectId } from "../formats/hash.ts";
import type { Form } from "../protocol.ts";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import type { Address, Place } from "./address.ts";

/** What a span is, for colouring. */
export type SpanKind =
  "id" | "ref" | "path" | "keyword" | "number" | "hex" | "value" | "field" | "heading" | "command" | "link" | "problem";

/** Where a span leads. Objects and refs are those of the view's repository. */
export type Target =
  | { kind: "object" /** May be abbreviated. */; id: ObjectId; path?: string }
  | { kind: "ref"; name: string }
  | ({ kind: "view" } & Place)
  /** A file to open as it is. */
  | { kind: "file"; path: string; line?: number };

export interface Span {
  /** May hold control characters and bytes that are not UTF-8. Each projection escapes them. */
  text: string;
  kind?: SpanKind;
  target?: Target;
  /** A sentence or two for a hover. */
  meaning?: string;
}

/** Something that a person can do. One with no target only informs. */
export interface Action {
  title: string;
  target?: Target;
}

export interface LineProblem {
  severity: "error" | "warning";
  /** Names the file. */
  message: string;
  /** The lock file that it is about. */
  lock?: string;
}

export interface Line {
  spans: Span[];
  /** Not part of what git prints, or of the bytes. */
  commentary?: boolean;
  /** Only of use at the top of a page, so left out when pages are joined. */
  repeats?: boolean;
  /** Starts a section, for the outline and for folding. 1 is the outermost. */
  heading?: number;
  /** What a `Place` names this line by. Ascending within a view. */
  anchor?: number;
  problem?: LineProblem;
  /** The record that this line stands for, for the view's `lenses`. */
  entry?: number;
  /** Default: a newline. */
  ending?: "" | "\r\n";
}

/** The pages of a view. Any page can be made without making those before it. */
export interface Body {
  pages: number;
  page(number: number, job: Job): Line[] | Promise<Line[]>;
  /** The page that holds an anchor. */
  pageOf?(anchor: number, job: Job): number | Promise<number>;
}

export interface View {
  address: Address;
  repository: Repository | undefined;
  title: string;
  /** The last part of its URI. */
  fileName: string;
  forms: Form[];
  /** The git command that shows the same. */
  command: string;
  /** The file that it was read from, if there is one above the others. */
  source?: string;
  /** Every file and folder whose change may change it. */
  sources: string[];
  /** Commentary at the top of each page. Absent for a text blob, which must look like its file. */
  intro: Line[] | undefined;
  body: Body;
  /** Git's exact bytes, where the lines cannot give them. */
  exactBytes?(): Iterable<Buffer>;
  actions?: Action[];
  /** For a view that has to hear of more than the repository's usual watch. Gives the function that stops it. */
  follow?(onChange: () => void): Promise<() => void>;
  /** Makes a function from a line's `entry` to its lenses, good for one request. */
  lenses?(form: Form, job: Job): (entry: number) => Promise<Action[]>;
}

export const ENTRIES_PER_PAGE = 2000;

/** Pages of a fixed number of entries. An anchor is an entry's position. */
export function pagedEntries(
  count: number,
  linesOf: (from: number, to: number, job: Job) => Line[] | Promise<Line[]>,
): Body {
  return {
    pages: Math.max(1, Math.ceil(count / ENTRIES_PER_PAGE)),
    page: (number, job) => linesOf((number - 1) * ENTRIES_PER_PAGE, Math.min(number * ENTRIES_PER_PAGE, count), job),
    pageOf: (position) => Math.floor(position / ENTRIES_PER_PAGE) + 1,
  };
}

export function pagedLines(lines: Line[]): Body {
  return pagedEntries(lines.length, (from, to) => lines.slice(from, to));
}

/** One body after another. The last page of the first is the first of the second, whose anchors count. */
export function joinedBodies(first: Body, second: Body): Body {
  const shift = first.pages - 1;
  return {
    pages: shift + second.pages,
    page: async (number, job) => [
      ...(number <= first.pages ? await first.page(number, job) : []),
      ...(number > shift ? await second.page(number - shift, job) : []),
    ],
    pageOf: async (anchor, job) => shift + ((await second.pageOf?.(anchor, job)) ?? 1),
  };
}

export function between<T>(from: number, to: number, make: (position: number) => T): T[] {
  const made: T[] = [];
  for (let position = from; position < to; position++) made.push(make(position));
  return made;
}
