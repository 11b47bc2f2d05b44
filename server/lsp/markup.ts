import { escaped } from "../views/escape.ts";
import type { Block, Card } from "../views/hover/card.ts";
import type { Span } from "../views/view.ts";

export function plainText(card: Card): string {
  const textOf = (spans: Span[]) => escaped(spans.map(({ text }) => text).join(""));
  return paragraphs(card, (block) => {
    if (block.kind === "title") return textOf(block.spans);
    return (
      block.kind === "lines" ? block.lines.map(textOf) : block.lines.map((text) => `    ${escaped(text)}`.trimEnd())
    ).join("\n");
  });
}

/** `linkOf` gives the address that a span links to, if the client can follow one. No text ever becomes markup. */
export function markdown(card: Card, linkOf: (span: Span) => string | undefined): string {
  const inline = (spans: Span[]) =>
    mergedText(spans)
      .map((span, at) => {
        if (!span.kind) return literal(escaped(span.text), at === 0);
        const address = linkOf(span);
        const text = span.kind === "link" ? literal(escaped(span.text), false) : code(escaped(span.text));
        return address ? `[${text}](${address})` : text;
      })
      .join("");
  return paragraphs(card, (block) => {
    if (block.kind === "title") return `**${inline(block.spans).trim()}**`;
    if (block.kind === "lines") return block.lines.map(inline).join("  \n");
    const text = block.lines.map(escaped).join("\n");
    const fence = "`".repeat(Math.max(3, longestBacktickRun(text) + 1));
    return `${fence}text\n${text}\n${fence}`;
  });
}

function paragraphs(card: Card, render: (block: Block) => string): string {
  return card
    .filter((block) => block.kind === "title" || block.lines.length > 0)
    .map(render)
    .join("\n\n");
}

/** Joins neighbouring plain spans, so that no markup can form across two of them. */
function mergedText(spans: Span[]): Span[] {
  const merged: Span[] = [];
  for (const span of spans) {
    const last = merged.at(-1);
    if (last && !last.kind && !span.kind) merged[merged.length - 1] = { text: last.text + span.text };
    else if (span.text) merged.push(span);
  }
  return merged;
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}

function code(text: string): string {
  const ticks = "`".repeat(longestBacktickRun(text) + 1);
  const padding = /^[` ]|[` ]$/.test(text) ? " " : "";
  return ticks + padding + text + padding + ticks;
}

/** Words that Markdown, or a renderer's automatic links, would make something of. */
const ACTIVE = /[\\`*[\]<>&~|$@]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|:\/\/|www\./i;
const ACTIVE_AT_START = /^([#+=-]|\d+[.)]$)/;

/** Backslashes would do too, but some editors show them. A code span looks right in all. */
function literal(text: string, startsLine: boolean): string {
  const words = (startsLine ? text.trimStart() : text).split(" ");
  const isActive = (at: number) =>
    ACTIVE.test(words[at] ?? "") || (startsLine && at === 0 && ACTIVE_AT_START.test(words[0] ?? ""));
  const parts: string[] = [];
  for (let at = 0; at < words.length; ) {
    let end = at;
    while (end < words.length && isActive(end)) end++;
    const run = words.slice(at, Math.max(end, at + 1)).join(" ");
    parts.push(end === at ? run : run.replace(/^(.*?)([,.]?)$/s, (_, body: string, stop: string) => code(body) + stop));
    at = Math.max(end, at + 1);
  }
  return parts.join(" ");
}
