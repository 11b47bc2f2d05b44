import { LF } from "../../formats/reader.ts";
import { fromBytes } from "../../formats/text.ts";
import { hex } from "../../formats/values.ts";
import type { ContentSource } from "../../repository/objects/content.ts";
import { hexPairs } from "../bytes/body.ts";
import { type Body, between, type Line } from "../view.ts";

const LARGEST_WHOLE_TEXT = 8 * 1024 * 1024;
/** A line takes far more memory than its bytes do. */
const MOST_WHOLE_LINES = 256 * 1024;
const TEXT_PAGE_BYTES = 256 * 1024;
const DUMP_PAGE_BYTES = 32 * 1024;
const DUMP_ROW = 16;

/** Text as lines. A line keeps its CRLF, and the last its lack of a newline. */
export function textLines(text: string): Line[] {
  const texts = text.split("\n");
  const last = texts.pop();
  const lines = texts.map(
    (content): Line =>
      content.endsWith("\r")
        ? { spans: [{ text: content.slice(0, -1) }], ending: "\r\n" }
        : { spans: [{ text: content }] },
  );
  if (last) lines.push({ spans: [{ text: last }], ending: "" });
  return lines;
}

function fitsOnOnePage(content: ContentSource): boolean {
  if (content.size <= MOST_WHOLE_LINES) return true;
  if (content.size > LARGEST_WHOLE_TEXT) return false;
  const bytes = content.read(0, content.size);
  let lines = 0;
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1))
    if (++lines > MOST_WHOLE_LINES) return false;
  return true;
}

export function textBlobBody(content: ContentSource): Body {
  const pages = fitsOnOnePage(content) ? 1 : Math.floor(content.size / TEXT_PAGE_BYTES);
  // A page starts at the next line, or failing that at the next character.
  const startOf = (page: number): number => {
    if (page === 1 || page > pages) return page === 1 ? 0 : content.size;
    const nominal = (page - 1) * TEXT_PAGE_BYTES;
    const ahead = content.read(nominal, TEXT_PAGE_BYTES / 2);
    return (
      nominal +
      (ahead.indexOf(LF) + 1 ||
        Math.max(
          0,
          ahead.findIndex((byte) => (byte & 0xc0) !== 0x80),
        ))
    );
  };
  return {
    pages,
    async page(page, job) {
      await content.approach((page - 1) * TEXT_PAGE_BYTES, job);
      const start = startOf(page);
      return textLines(fromBytes(content.read(start, startOf(page + 1) - start)));
    },
  };
}

export function hexDumpBody(
  content: Pick<ContentSource, "size" | "read"> & Partial<Pick<ContentSource, "approach">>,
): Body {
  return {
    pages: Math.max(1, Math.ceil(content.size / DUMP_PAGE_BYTES)),
    async page(page, job) {
      const start = (page - 1) * DUMP_PAGE_BYTES;
      await content.approach?.(start, job);
      const bytes = content.read(start, DUMP_PAGE_BYTES);
      return between(0, Math.ceil(bytes.length / DUMP_ROW), (row): Line => {
        const part = bytes.subarray(row * DUMP_ROW, (row + 1) * DUMP_ROW);
        return {
          spans: [
            { text: `${hex(start + row * DUMP_ROW, 8)}  `, kind: "number" },
            { text: hexPairs(part).padEnd(DUMP_ROW * 3 + 1), kind: "hex" },
            { text: part.toString("latin1").replace(/[^ -~]/g, "."), kind: "value" },
          ],
        };
      });
    },
  };
}
