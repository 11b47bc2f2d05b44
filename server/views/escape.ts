import { hex } from "../formats/values.ts";
import type { Line } from "./view.ts";

/** Control characters other than tab, those that break a line or reorder it, and bytes that were not UTF-8. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const UNSAFE = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]/u;
const EVERY_UNSAFE = new RegExp(UNSAFE, "gu");

/** Text from a repository as it may be shown: it can neither break a line nor steer a terminal. */
export function escaped(text: string): string {
  if (!UNSAFE.test(text)) return text;
  return text.replace(EVERY_UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    if (code >= 0xdc80 && code <= 0xdcff) return `\\x${hex(code - 0xdc00, 2)}`;
    return code < 0x80 ? `\\x${hex(code, 2)}` : `\\u${hex(code, 4)}`;
  });
}

export function escapedLine(line: Line): Line {
  if (!line.spans.some(({ text }) => UNSAFE.test(text))) return line;
  return { ...line, spans: line.spans.map((span) => ({ ...span, text: escaped(span.text) })) };
}
