import { type Hover, MarkupKind, type ServerCapabilities } from "vscode-languageserver/node";
import type { Repository } from "../repository/repository.ts";
import { spanCard } from "../views/hover/span.ts";
import type { Span } from "../views/view.ts";
import { commandFor } from "./commands.ts";
import { documentAt, spanAt } from "./documents.ts";
import { runQuietly } from "./jobs.ts";
import { markdown, plainText } from "./markup.ts";
import type { Session } from "./session.ts";

function commandLink(repository: Repository | undefined, { target }: Span): string | undefined {
  const { command, arguments: args } = commandFor(repository, { title: "", target });
  const query = encodeURIComponent(JSON.stringify(args ?? []))
    .replaceAll("(", "%28")
    .replaceAll(")", "%29");
  return command ? `command:${command}?${query}` : undefined;
}

export function register(session: Session): ServerCapabilities {
  const kind =
    session.client.textDocument?.hover?.contentFormat?.[0] === MarkupKind.Markdown
      ? MarkupKind.Markdown
      : MarkupKind.PlainText;
  session.connection.onHover(({ textDocument, position }, token) =>
    runQuietly(session, token, async (job): Promise<Hover | null> => {
      const document = await documentAt(session, textDocument.uri, job);
      const found = document && spanAt(document, position);
      const card = found ? await spanCard(document.repository, found.span, job) : [];
      if (!found || card.length === 0) return null;
      const linkOf = (span: Span) =>
        session.options.commandLinks ? commandLink(document.repository, span) : undefined;
      return {
        range: found.range,
        contents: { kind, value: kind === MarkupKind.Markdown ? markdown(card, linkOf) : plainText(card) },
      };
    }),
  );
  return { hoverProvider: true };
}
