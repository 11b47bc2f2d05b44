import { SemanticTokensBuilder, type ServerCapabilities } from "vscode-languageserver/node";
import { rangesOf } from "../views/page.ts";
import type { SpanKind } from "../views/view.ts";
import { placeOfUri } from "./delivered-views.ts";
import { runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";

/** Standard types only, so that every theme has a colour for each. */
const TOKEN_TYPES: Record<SpanKind | "commentary", string> = {
  commentary: "comment",
  id: "function",
  ref: "type",
  path: "string",
  keyword: "keyword",
  number: "number",
  hex: "number",
  value: "string",
  field: "property",
  heading: "namespace",
  command: "macro",
  link: "function",
  problem: "regexp",
};

export function register(session: Session): ServerCapabilities {
  const tokenTypes = [...new Set(Object.values(TOKEN_TYPES))];
  session.connection.languages.semanticTokens.on(({ textDocument: { uri } }, token) =>
    runQuietly(session, token, async (job) => {
      const place = placeOfUri(uri);
      const page = place && (await session.views.current(uri, place.address, job));
      if (!page?.view.intro) return null;
      const builder = new SemanticTokensBuilder();
      for (const [number, line] of page.lines.entries()) {
        for (const { span, range } of rangesOf(line, number)) {
          const kind = span.kind ?? (line.commentary || span.text === " // " ? "commentary" : undefined);
          if (kind && span.text)
            builder.push(number, range.start.character, span.text.length, tokenTypes.indexOf(TOKEN_TYPES[kind]), 0);
        }
      }
      return { data: builder.build().data };
    }),
  );
  return { semanticTokensProvider: { legend: { tokenTypes, tokenModifiers: [] }, full: true } };
}
