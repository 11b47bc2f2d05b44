import { type Piece, spansOf } from "../lines.ts";
import type { Span } from "../view.ts";

/** What a hover says, before it is Markdown or plain text. */
export type Card = Block[];

export type Block =
  | { kind: "title"; spans: Span[] }
  | { kind: "lines"; lines: Span[][] }
  /** Shown as it is, in a fixed-width font. */
  | { kind: "verbatim"; lines: string[] };

export function title(...pieces: Piece[]): Block {
  return { kind: "title", spans: spansOf(pieces) };
}

/** Lines that are absent are left out. */
export function lines(...each: (Piece[] | undefined | false)[]): Block {
  return { kind: "lines", lines: each.flatMap((pieces) => (pieces ? [spansOf(pieces)] : [])) };
}

export function verbatim(texts: string[]): Block {
  return { kind: "verbatim", lines: texts };
}
