import {
  type ServerCapabilities,
  type SymbolInformation,
  SymbolKind,
  type WorkspaceSymbolParams,
} from "vscode-languageserver/node";
import { findRepository } from "../repository/discovery.ts";
import { ifSound } from "../repository/errors.ts";
import type { Repository } from "../repository/repository.ts";
import { objectAddress } from "../views/destination.ts";
import { startOfLine } from "../views/page.ts";
import { search } from "../views/search.ts";
import { runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";
import { originOf } from "./view-params.ts";

/** An editor that needs files opens a row without asking again, so each row's file has to be written. */
const MOST_ROWS_AS_FILES = 40;

/** `uri`, which the protocol does not have, narrows the search to one repository. */
function repositoriesFor(session: Session, params: WorkspaceSymbolParams): Repository[] {
  const paths =
    "uri" in params && typeof params.uri === "string"
      ? [originOf(session, params.uri).path]
      : [...session.folders, ...session.homes];
  return [...new Set(paths.flatMap((path) => (path && ifSound(() => findRepository(path))) || []))];
}

export function register(session: Session): ServerCapabilities {
  session.connection.onWorkspaceSymbol((params, token) =>
    runQuietly(session, token, async (job) => {
      const repositories = repositoriesFor(session, params);
      const symbols: SymbolInformation[] = [];
      for (const repository of repositories) {
        const matches = await search(repository, params.query, job);
        for (const { kind, name, description, id, path } of session.views.readsUris
          ? matches
          : matches.slice(0, MOST_ROWS_AS_FILES)) {
          const uri = await session.views.offer(objectAddress(repository, id, path), job);
          if (!uri) continue;
          symbols.push({
            name,
            kind: kind === "ref" ? SymbolKind.Key : SymbolKind.Object,
            containerName: repositories.length > 1 ? `${description} (${repository.home})` : description,
            location: { uri, range: startOfLine(0) },
          });
          if (job.isDue) await job.pause();
        }
      }
      return symbols;
    }),
  );
  return { workspaceSymbolProvider: true };
}
