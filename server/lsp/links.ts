import { LRUCache } from "lru-cache";
import type { DocumentLink, ServerCapabilities } from "vscode-languageserver/node";
import { digest, SHA1 } from "../formats/hash.ts";
import { checkLimit, LIMITS } from "../formats/limits.ts";
import { NotFoundError } from "../repository/errors.ts";
import { statOf } from "../repository/files.ts";
import type { Job } from "../repository/job.ts";
import { destinationOf } from "../views/destination.ts";
import { rangesOf } from "../views/page.ts";
import { locationOf } from "./definition.ts";
import { type Document, documentAt, spanAt } from "./documents.ts";
import { runJob, runQuietly } from "./jobs.ts";
import { type LineLinks, LinkCache } from "./link-cache.ts";
import type { Session } from "./session.ts";
import { invalidParams } from "./view-params.ts";

function linksOnLine(document: Document, number: number): LineLinks {
  const links: LineLinks = [];
  for (const { span, range } of rangesOf(document.line(number), number)) {
    const { target } = span;
    if (!target || (target.kind === "object" && !document.repository)) continue;
    if (target.kind !== "ref" || destinationOf(document.repository, target))
      links.push([range.start.character, range.end.character]);
  }
  return links;
}

async function linksIn(document: Document, data: string, cache: LinkCache, job: Job): Promise<DocumentLink[]> {
  const { plainBuffer: buffer, repository } = document;
  const known = buffer && repository ? cache.linesOf(buffer, repository) : [];
  const version = buffer?.version;
  const links: DocumentLink[] = [];
  for (let line = 0; line < document.lineCount; line++) {
    const isNew = !known[line];
    const columns = known[line] ?? linksOnLine(document, line);
    known[line] = columns;
    for (const [start, end] of columns)
      links.push({ range: { start: { line, character: start }, end: { line, character: end } }, data });
    if (links.length >= LIMITS.links) return links.slice(0, LIMITS.links);
    if ((isNew || line % 1024 === 0) && job.isDue) {
      await job.pause("Looking for ids", line, document.lineCount);
      // Starting again costs little: the lines that were scanned and have not changed are known.
      if (buffer?.version !== version) return linksIn(document, data, cache, job);
    }
  }
  return links;
}

/** A link gets its target when it is followed: only then is the view made, and its name and line known. */
export function register(session: Session): ServerCapabilities {
  const cache = new LinkCache();
  // Each of 100,000 links names its document, and a digest is far shorter than a URI.
  const uris = new LRUCache<string, string>({ max: 10_000 });
  session.buffers.onDidClose(({ document }) => cache.forget(document.uri));
  session.connection.onDocumentLinks(({ textDocument: { uri } }, token) =>
    runQuietly(session, token, async (job) => {
      const document = await documentAt(session, uri, job);
      if (!document) return [];
      const length = session.buffers.get(uri)?.getText().length ?? (document.path ? statOf(document.path)?.size : 0);
      checkLimit(length ?? 0, LIMITS.scannedCharacters, `No links: ${document.path ?? uri}`, "characters");
      const key = digest(SHA1, Buffer.from(uri)).slice(0, 10);
      uris.set(key, uri);
      return linksIn(document, key, cache, job);
    }),
  );
  session.connection.onDocumentLinkResolve((link, token) =>
    runJob(session, token, async (job) => {
      const uri = typeof link.data === "string" && uris.get(link.data);
      if (!uri) throw invalidParams("This link did not come from this server");
      const document = await documentAt(session, uri, job);
      const target = document && spanAt(document, link.range.start)?.span.target;
      const destination = target && destinationOf(document.repository, target);
      if (!destination) throw new NotFoundError("What this link pointed at is gone");
      const { uri: found, range } = await locationOf(session, destination, job);
      return { ...link, target: range.start.line > 0 ? `${found}#L${range.start.line + 1}` : found };
    }),
  );
  return { documentLinkProvider: { resolveProvider: true } };
}
