import { dirname, join } from "node:path";
import type { HashAlgorithm } from "../../formats/hash.ts";
import { Reader } from "../../formats/reader.ts";
import { type Compressed, type Field, type Link, type Mark, Recording, type Shown } from "../../formats/recording.ts";
import type { ByteSource } from "../../formats/source.ts";
import { DamageError, orError } from "../../repository/errors.ts";
import type { Job } from "../../repository/job.ts";
import { siblingOf } from "../../repository/objects/pack.ts";
import type { Repository } from "../../repository/repository.ts";
import { BLANK, byteTarget, comment, errorLine, fileTarget } from "../lines.ts";
import type { Body, Line, Span, Target } from "../view.ts";
import { type MeaningScope, meaningOf } from "./meanings.ts";

export interface BytesSubject {
  source: ByteSource;
  hash: HashAlgorithm;
  format: MeaningScope;
  repository: Repository | undefined;
  /** The file that the bytes are; for other bytes, what to call them in a problem. */
  path: string;
  decode(reader: Reader): void;
  /** Commentary on a zlib stream that ends at `end`. */
  explainCompressed?(stream: Compressed, end: number): Line[];
  /** Gets a source that is slow to seek ready for reads from `offset`. */
  approach?(offset: number, job: Job): Promise<void>;
}

export const NOT_DECODED = "Not decoded";
export const BYTES_LEGEND = comment(
  "One field a line: its bytes in hex, its value, its name. Hover a field to have it explained.",
);

const PAGE_BYTES = 16 * 1024;
/** A page starts up to this much early, so as to start with a whole record or field. */
const SLACK = 2048;
/** A field of up to an id's length stays on one line. */
const LONGEST_ROW = 32;
const ROW = 16;

/** The bytes form of anything that has a decoder. Pages are byte ranges, and an anchor is a byte's offset. */
export function bytesBody(subject: BytesSubject): Body {
  const { size } = subject.source;
  const pages = Math.max(1, Math.ceil(size / PAGE_BYTES));
  const starts = new Map<number, number>();
  const startOf = (page: number): number => {
    if (page === 1 || page > pages) return page === 1 ? 0 : size;
    const start = starts.get(page) ?? pageStartNear(subject, (page - 1) * PAGE_BYTES);
    if (starts.size > 8) starts.clear();
    starts.set(page, start);
    return start;
  };
  return {
    pages,
    async page(page, job) {
      await subject.approach?.(Math.max(0, (page - 1) * PAGE_BYTES - SLACK), job);
      return bytesLines(subject, startOf(page), startOf(page + 1));
    },
    pageOf(offset) {
      const page = Math.floor(offset / PAGE_BYTES) + 1;
      return page < pages && offset >= startOf(page + 1) ? page + 1 : page;
    },
  };
}

function record(subject: BytesSubject, start: number, end: number): Recording {
  const recording = new Recording(start, end);
  const reader = new Reader(subject.source, subject.hash, recording);
  const result = orError(() => reader.recover(() => subject.decode(reader)));
  if (result instanceof Error) reader.problem(result.message);
  return recording;
}

function pageStartNear(subject: BytesSubject, nominal: number): number {
  const { marks, fields } = record(subject, nominal - SLACK, nominal + 1);
  const isNear = ({ offset }: { offset: number }) => offset > nominal - SLACK && offset <= nominal;
  return (
    (marks.findLast((mark) => mark.kind === "heading" && isNear(mark)) ?? fields.findLast(isNear))?.offset ?? nominal
  );
}

/** The lines for a range of bytes. Whatever the decoder did, each byte of the range is in exactly one of them. */
export function bytesLines(subject: BytesSubject, start: number, end: number): Line[] {
  const { fields, marks } = record(subject, start, end);
  const isLast = end === subject.source.size;
  // Commentary at a page's edge goes with the bytes that it is about: those before it, or those after.
  const follows = (mark: Mark) => mark.kind === "notes" || mark.kind === "compressed";
  const pending = marks
    .filter((mark) =>
      follows(mark) ? mark.offset > start && mark.offset <= end : mark.offset >= start && (mark.offset < end || isLast),
    )
    .sort((a, b) => a.offset - b.offset || Number(follows(b)) - Number(follows(a)))
    .reverse();
  const lines: Line[] = [];
  let at = start;
  const addMarks = (upTo: number) => {
    for (let mark = pending.at(-1); mark && mark.offset <= upTo; mark = pending.at(-1)) {
      if (mark.kind === "heading" && !lines.at(-1)?.heading) lines.push(BLANK);
      lines.push(...markLines(subject, mark));
      pending.pop();
    }
  };
  const addField = (field: Field) => {
    const fieldEnd = Math.min(field.offset + field.length, end);
    if (fieldEnd <= at) return;
    addMarks(at);
    if (field.offset < at) lines.push({ ...comment(`${field.name}, continued`), repeats: at === start });
    lines.push(...fieldLines(subject, field, at, fieldEnd));
    at = fieldEnd;
  };
  const addGap = (upTo: number) => {
    while (at < upTo) {
      addMarks(at);
      addField({
        offset: at,
        length: Math.min(upTo, pending.at(-1)?.offset ?? upTo) - at,
        name: NOT_DECODED,
        value: undefined,
      });
    }
  };
  for (const field of fields.sort((a, b) => a.offset - b.offset)) {
    addGap(field.offset);
    addField(field);
  }
  addGap(end);
  addMarks(Infinity);
  return lines;
}

const SEPARATOR: Span = { text: " // " };
const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, "0"));

export function hexPairs(bytes: Buffer): string {
  let text = "";
  for (const byte of bytes) text += text ? ` ${HEX_PAIRS[byte]}` : HEX_PAIRS[byte];
  return text;
}

function fieldLines(subject: BytesSubject, field: Field, from: number, to: number): Line[] {
  const bytes = subject.source.read(from, to - from);
  const meaning = meaningOf(subject.format, field.name);
  const rowSize = field.length > LONGEST_ROW ? ROW : LONGEST_ROW;
  const lines: Line[] = [];
  for (let row = 0; row < bytes.length; row += rowSize) {
    const spans: Span[] = [{ text: hexPairs(bytes.subarray(row, row + rowSize)), kind: "hex", meaning }];
    if (from + row === field.offset) {
      if (field.value !== undefined)
        spans.push(SEPARATOR, { kind: "value", meaning, ...shownSpan(subject, field.value) });
      spans.push(SEPARATOR, { text: field.name, kind: field.name === NOT_DECODED ? "problem" : "field", meaning });
    }
    lines.push({ spans, anchor: from + row });
  }
  return lines;
}

function markLines(subject: BytesSubject, mark: Mark): Line[] {
  const spans = (note: Shown[]) => note.map((shown) => shownSpan(subject, shown));
  switch (mark.kind) {
    case "heading": {
      const title = spans(mark.title).map((span): Span => ({ kind: "heading", ...span }));
      return [{ ...comment(...title), heading: mark.level, anchor: mark.offset, entry: mark.entry }];
    }
    case "notes":
      return mark.notes().map((note) => comment(...spans(note)));
    case "compressed":
      return subject.explainCompressed?.(mark, mark.offset) ?? [];
    case "problem":
      return [
        errorLine(subject.repository, new DamageError(subject.path, mark.message, mark.offset), { linked: false }),
      ];
  }
}

function shownSpan(subject: BytesSubject, shown: Shown): Span {
  if (typeof shown === "string") return { text: shown };
  const kind = shown.link.kind === "object" ? "id" : shown.link.kind === "ref" ? "ref" : "link";
  return { text: shown.text, kind, target: targetOf(subject, shown.link) };
}

function targetOf({ repository, path }: BytesSubject, link: Link): Target {
  const beside = (file: string) => (file.startsWith("*.") ? siblingOf(path, file.slice(2)) : join(dirname(path), file));
  if (link.kind === "byte") return byteTarget(repository, link.file ? beside(link.file) : path, link.offset);
  return link.kind === "file" ? fileTarget(repository, beside(link.file)) : link;
}
