import { basename, dirname } from "node:path";
import { isBinary } from "../../formats/object/object.ts";
import { pathWithin } from "../../repository/discovery.ts";
import { FileGoneError } from "../../repository/errors.ts";
import { FileSource } from "../../repository/file-source.ts";
import { readText } from "../../repository/files.ts";
import type { Address } from "../address.ts";
import { upLine } from "../folder.ts";
import { comment } from "../lines.ts";
import { hexDumpBody } from "../objects/blob.ts";
import { type Body, type Line, pagedEntries, type View } from "../view.ts";
import { shellWord } from "../words.ts";
import { annotatorOf } from "./annotate.ts";
import { rawLine } from "./format.ts";
import type { TextRole } from "./role.ts";

const CHUNK_BYTES = 1024 * 1024;

/** A file of git's that is in none of the binary formats. An anchor is a line's number. */
export function textFileView(address: Address, role: TextRole): View {
  const { repository, purpose, format } = role;
  const path = address.subject;
  const name = basename(path);
  const view = {
    address,
    repository,
    title: name,
    fileName: `${name}.gitfiles`,
    forms: ["listing"],
    command: `cat ${shellWord((repository && pathWithin(repository.home, path)) ?? path)}`,
    source: path,
    sources: [path],
  } satisfies Partial<View>;
  const about = [comment({ text: name, kind: "path" }, `: ${purpose}`), ...upLine(repository, dirname(path))];
  const source = FileSource.open(path);
  // A crash can leave zeros in a ref or a reflog, which is then a damaged text file.
  if (!format && isBinary(source.read(0, 8000))) {
    return {
      ...view,
      intro: [...about, comment("A binary file in no format that is known here, as a hex dump.")],
      body: hexDumpBody(source),
      *exactBytes() {
        for (let at = 0; at < source.size; at += CHUNK_BYTES) yield source.read(at, CHUNK_BYTES);
      },
    };
  }
  const text = readText(path);
  if (text === undefined) throw new FileGoneError(path);
  const columns = Object.entries(format?.columns ?? {}).map(([column, meaning]) =>
    comment({ text: column, kind: "field" }, `: ${meaning}`),
  );
  return { ...view, intro: [...about, ...columns], body: annotatedBody(role, path, text) };
}

function annotatedBody(role: TextRole, path: string, text: string): Body {
  const starts: number[] = [];
  for (let at = 0; at < text.length; at = text.indexOf("\n", at) + 1 || text.length) starts.push(at);
  const content = { text, startOf: (line: number) => starts[line] ?? text.length };
  return pagedEntries(starts.length, async (from, to, job) => {
    const annotate = annotatorOf(role, path, content);
    const faults = () =>
      annotate(0)
        .remarks()
        .filter(({ problem }) => problem);
    if (text === "") return [comment("The file is empty."), ...faults()];
    const lines: Line[] = [];
    for (let number = from; number < to; number++) {
      const { spans, remarks } = annotate(number);
      const raw = rawLine(content, number);
      const line: Line = { spans, anchor: number };
      if (raw.endsWith("\n")) lines.push(raw.endsWith("\r\n") ? { ...line, ending: "\r\n" } : line, ...remarks());
      // Nothing can follow a line that has no end.
      else
        lines.push(...remarks(), {
          ...line,
          spans: raw.endsWith("\r") ? [...spans, { text: "\r" }] : spans,
          ending: "",
        });
      if (job.isDue) await job.pause();
    }
    return lines;
  });
}
