import picocolors from "picocolors";
import type { Line, SpanKind } from "../views/view.ts";

const { yellow, green, blue, magenta, cyan, red, bold, dim } = picocolors.createColors(true);

const COLOURS: Partial<Record<SpanKind, (text: string) => string>> = {
  id: yellow,
  ref: green,
  keyword: magenta,
  hex: blue,
  value: green,
  field: cyan,
  heading: bold,
  command: cyan,
  problem: red,
};

export function wantsColour(): boolean {
  return process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

export function coloured({ spans, commentary }: Line): string {
  return spans
    .map(({ text, kind }) => ((kind && COLOURS[kind]) ?? (commentary || text === " // " ? dim : String))(text))
    .join("");
}
