import type { ObjectId } from "./hash.ts";
import type { PackEntry } from "./pack/entry.ts";
import type { Problem } from "./problem.ts";

/** What a value points at. A `file` is a path relative to the decoded file, or `*.ext` for its sibling. */
export type Link =
  | { kind: "object"; id: ObjectId }
  | { kind: "byte"; offset: number; file?: string }
  | { kind: "file"; file: string }
  | { kind: "ref"; name: string };

/** A value as the bytes view prints it. */
export type Shown = string | { text: string; link: Link };

export interface Field {
  offset: number;
  length: number;
  name: string;
  value: Shown | undefined;
}

/** One line of commentary, in pieces. */
export type Note = Shown[];

/** A zlib stream, which the view follows with what it inflates to. */
export interface Compressed {
  streamAt: number;
  /** A loose object's stream holds a header too, and so says its own type and size. */
  holds: { kind: "loose" | "log block" } | { kind: "entry"; entry: PackEntry };
}

/** Commentary that stands before the byte at `offset`. */
export type Mark =
  | { kind: "heading"; offset: number; level: number; title: Note; entry: number | undefined }
  | { kind: "notes"; offset: number; notes: () => Note[] }
  | ({ kind: "compressed"; offset: number } & Compressed)
  | ({ kind: "problem" } & Problem);

/** What a decoder read between two offsets, for one page of a bytes view. */
export class Recording {
  readonly fields: Field[] = [];
  readonly marks: Mark[] = [];

  constructor(
    readonly start: number,
    readonly end: number,
  ) {}

  overlaps(offset: number, length: number): boolean {
    return offset < this.end && offset + length > this.start;
  }

  /** Both ends count: a heading belongs with the bytes after it, and notes with those before. */
  touches(offset: number): boolean {
    return offset >= this.start && offset <= this.end;
  }
}
