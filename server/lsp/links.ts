import type { DocumentLink, ServerCapabilities } from "vscode-languageserver/node";
import { NotFoundError } from "../repository/errors.ts";
import { destinationOf } from "../views/destination.ts";
import { rangesOf } from "../views/page.ts";
import { locationOf } from "./definition.ts";
import { documentAt, spanAt } from "./documents.ts";
import { runJob, runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";
import { invalidParams } from "./view-params.ts";

/** A link gets its target when it is followed: only then is the view made, and its name and line known. */
export function register(session: Session): ServerCapabilities {
  session.connection.onDocumentLinks(({ textDocument: { uri } }, token) =>
    runQuietly(session, token, async (job) => {
      const document = await documentAt(session, uri, job);
      const links: DocumentLink[] = [];
      for (let number = 0; document && number < document.lineCount; number++) {
        for (const { span, range } of rangesOf(document.line(number), number)) {
          const { target } = span;
          if (!target || (target.kind === "object" && !document.repository)) continue;
          if (target.kind !== "ref" || destinationOf(document.repository, target)) links.push({ range, data: uri });
        }
        if (job.isDue) await job.pause("Looking for ids", number, document.lineCount);
      }
      return links;
    }),
  );
  session.connection.onDocumentLinkResolve((link, token) =>
    runJob(session, token, async (job) => {
      if (typeof link.data !== "string") throw invalidParams("This link did not come from this server");
      const document = await documentAt(session, link.data, job);
      const target = document && spanAt(document, link.range.start)?.span.target;
      const destination = target && destinationOf(document.repository, target);
      if (!destination) throw new NotFoundError("What this link pointed at is gone");
      const { uri, range } = await locationOf(session, destination, job);
      return { ...link, target: range.start.line > 0 ? `${uri}#L${range.start.line + 1}` : uri };
    }),
  );
  return { documentLinkProvider: { resolveProvider: true } };
}
