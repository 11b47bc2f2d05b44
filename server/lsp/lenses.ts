import type { CodeLens, ServerCapabilities } from "vscode-languageserver/node";
import { startOfLine } from "../views/page.ts";
import { commandFor } from "./commands.ts";
import { placeOfUri } from "./delivered-views.ts";
import { runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";

export function register(session: Session): ServerCapabilities {
  session.connection.onCodeLens(({ textDocument: { uri } }, token) =>
    runQuietly(session, token, async (job) => {
      const place = placeOfUri(uri);
      if (!place) return [];
      const { view, lines, address } = await session.views.current(uri, place.address, job);
      const lensesOf = view.lenses?.(address.form, job);
      const lenses: CodeLens[] = [];
      for (const [number, { entry }] of lines.entries()) {
        if (entry === undefined || !lensesOf) continue;
        for (const action of await lensesOf(entry))
          lenses.push({ range: startOfLine(number), command: commandFor(view.repository, action) });
        if (job.isDue) await job.pause("Comparing entries", number, lines.length);
      }
      return lenses;
    }),
  );
  return { codeLensProvider: { resolveProvider: false } };
}
