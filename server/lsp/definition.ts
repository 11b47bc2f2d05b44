import type { Location, ServerCapabilities } from "vscode-languageserver/node";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import { uriOfPath } from "../repository/uris.ts";
import { type Destination, destinationOf } from "../views/destination.ts";
import { startOfLine } from "../views/page.ts";
import type { Target } from "../views/view.ts";
import { documentAt, spanAt } from "./documents.ts";
import { runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";

const MOST_CANDIDATES = 10;

/** Makes the view, if it is one, so that the client can open the location. */
export async function locationOf(session: Session, destination: Destination, job: Job): Promise<Location> {
  if (destination.kind === "file")
    return { uri: uriOfPath(destination.path), range: startOfLine(destination.line ?? 0) };
  const { page, uri } = await session.views.deliver(destination, job);
  return { uri, range: startOfLine(page.selected ?? 0) };
}

/** An ambiguous abbreviation leads to each object that it may mean. */
function candidatesOf(repository: Repository | undefined, target: Target): Target[] {
  if (target.kind !== "object" || !repository || target.id.length === repository.hash.size * 2) return [target];
  return repository.objects.withPrefix(target.id, MOST_CANDIDATES).map((id) => ({ kind: "object", id }));
}

export function register(session: Session): ServerCapabilities {
  session.connection.onDefinition(({ textDocument, position }, token) =>
    runQuietly(session, token, async (job) => {
      const document = await documentAt(session, textDocument.uri, job);
      const target = document && spanAt(document, position)?.span.target;
      if (!target) return null;
      const locations: Location[] = [];
      for (const candidate of candidatesOf(document.repository, target)) {
        const destination = destinationOf(document.repository, candidate);
        if (destination) locations.push(await locationOf(session, destination, job));
      }
      return locations.length > 0 ? locations : null;
    }),
  );
  return { definitionProvider: true };
}
