import {
  type DocumentSymbol,
  type FoldingRange,
  type ServerCapabilities,
  SymbolKind,
} from "vscode-languageserver/node";
import type { Job } from "../repository/job.ts";
import { textOf } from "../views/lines.ts";
import type { Line } from "../views/view.ts";
import { placeOfUri } from "./delivered-views.ts";
import { runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";

/** The sections that a view's headings make. Each ends before the next heading of its level or above. */
function sectionsOf(lines: Line[]): DocumentSymbol[] {
  const top: DocumentSymbol[] = [];
  const open: { level: number; section: DocumentSymbol }[] = [];
  for (const [number, line] of lines.entries()) {
    const text = textOf(line);
    const end = { line: number, character: text.length };
    if (line.heading) {
      while ((open.at(-1)?.level ?? 0) >= line.heading) open.pop();
      const range = { start: { line: number, character: 0 }, end };
      const section = {
        name: text.replace(/^\/\/ /, "").trim() || "-",
        kind: SymbolKind.Struct,
        range,
        selectionRange: { ...range },
        children: [],
      };
      (open.at(-1)?.section.children ?? top).push(section);
      open.push({ level: line.heading, section });
    }
    if (text) for (const { section } of open) section.range.end = end;
  }
  return top;
}

function foldsOf(sections: DocumentSymbol[]): FoldingRange[] {
  return sections.flatMap(({ range: { start, end }, children = [] }) =>
    end.line > start.line ? [{ startLine: start.line, endLine: end.line }, ...foldsOf(children)] : [],
  );
}

/** The commentary at the top, so that it can be put away. */
function introFold(lines: Line[]): FoldingRange[] {
  const length = lines.findIndex((line) => !line.commentary || line.heading || line.spans.length === 0);
  return length > 1 ? [{ startLine: 0, endLine: length - 1, kind: "comment" }] : [];
}

export function register(session: Session): ServerCapabilities {
  // Null for any other file, which leaves its outline and folds to its own language.
  const linesOf = async (uri: string, job: Job) => {
    const place = placeOfUri(uri);
    const page = place && (await session.views.current(uri, place.address, job));
    return page?.view.intro ? page.lines : null;
  };
  session.connection.onDocumentSymbol(({ textDocument }, token) =>
    runQuietly(session, token, async (job) => {
      const lines = await linesOf(textDocument.uri, job);
      return lines && sectionsOf(lines);
    }),
  );
  session.connection.onFoldingRanges(({ textDocument }, token) =>
    runQuietly(session, token, async (job) => {
      const lines = await linesOf(textDocument.uri, job);
      return lines && [...introFold(lines), ...foldsOf(sectionsOf(lines))];
    }),
  );
  return { documentSymbolProvider: true, foldingRangeProvider: true };
}
