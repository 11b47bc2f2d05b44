import type { CodeAction, Command, ServerCapabilities } from "vscode-languageserver/node";
import { fileActions, hashAction, pageActions, repositoryActions, spanActions } from "../views/actions.ts";
import { commandFor } from "./commands.ts";
import { documentAt, spanAt } from "./documents.ts";
import { runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";

/** Under `source`, so that editors offer them when asked, and do not light a bulb on every line of every file. */
const KIND = "source.gitfiles";

export function register(session: Session): ServerCapabilities {
  const takesLiterals = session.client.textDocument?.codeAction?.codeActionLiteralSupport !== undefined;
  session.connection.onCodeAction(({ textDocument, range, context }, token) =>
    runQuietly(session, token, async (job): Promise<(CodeAction | Command)[]> => {
      if (context?.only && !context.only.some((kind) => `${KIND}.`.startsWith(`${kind}.`) || kind === "")) return [];
      const document = await documentAt(session, textDocument.uri, job);
      if (!document) return [];
      const { repository, page, path } = document;
      const span = spanAt(document, range.start)?.span;
      const actions = [
        ...(span ? spanActions(repository, span) : []),
        ...(page ? await pageActions(page, range.start.line, job) : []),
        ...(repository && path ? fileActions(repository, path) : []),
        ...(repository ? repositoryActions(repository) : []),
        ...(repository && !page ? [hashAction(repository, path ?? textDocument.uri)] : []),
      ];
      const commands = actions.map((action) => commandFor(repository, action)).filter(({ command }) => command);
      return takesLiterals ? commands.map((command) => ({ title: command.title, kind: KIND, command })) : commands;
    }),
  );
  return { codeActionProvider: takesLiterals ? { codeActionKinds: [KIND] } : true };
}
