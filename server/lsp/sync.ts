import { type ServerCapabilities, TextDocumentSyncKind } from "vscode-languageserver/node";
import { SCHEME } from "../protocol.ts";
import { pathWithin, realPath } from "../repository/discovery.ts";
import { NotFoundError } from "../repository/errors.ts";
import { pathOfUri } from "../repository/uris.ts";
import { placeOfUri } from "./delivered-views.ts";
import { runJob } from "./jobs.ts";
import type { Session } from "./session.ts";

/** Keeps the server and the client agreed on folders, buffers and the text of views. */
export function register(session: Session): ServerCapabilities {
  const { connection, buffers, views } = session;
  buffers.listen(connection);
  buffers.onDidOpen(({ document }) => {
    const place = placeOfUri(document.uri);
    if (place) views.opened(document.uri, place.address, document.getText());
  });
  buffers.onDidClose(({ document }) => {
    const place = placeOfUri(document.uri);
    if (place) views.closed(place.address);
  });
  connection.workspace.textDocumentContent.on(({ uri }, token) =>
    runJob(session, token, async (job) => {
      const place = placeOfUri(uri);
      if (!place) throw new NotFoundError(`${uri} is not the URI of a view`);
      return { text: await views.read(uri, place.address, job) };
    }),
  );
  connection.onNotification(
    "workspace/didChangeWorkspaceFolders",
    ({ event }: { event: Record<"added" | "removed", { uri: string }[]> }) => {
      const [added = [], removed = []] = [event.added, event.removed].map((folders) =>
        folders.flatMap(({ uri }) => pathOfUri(uri) ?? []),
      );
      session.folders = [...session.folders.filter((folder) => !removed.includes(folder)), ...added];
      for (const home of session.homes)
        if (removed.some((folder) => pathWithin(realPath(folder), home) !== undefined)) session.homes.delete(home);
    },
  );
  return {
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
    workspace: {
      workspaceFolders: { supported: true, changeNotifications: true },
      textDocumentContent: { schemes: [SCHEME] },
    },
  };
}
