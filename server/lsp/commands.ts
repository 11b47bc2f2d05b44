import type { Command, Range, ServerCapabilities } from "vscode-languageserver/node";
import { COMMANDS, type OpenFileParams, VIEW_REQUESTS, type ViewParams } from "../protocol.ts";
import type { Repository } from "../repository/repository.ts";
import { uriOfPath } from "../repository/uris.ts";
import { viewUri } from "../views/address.ts";
import { destinationOf } from "../views/destination.ts";
import { escaped } from "../views/escape.ts";
import { startOfLine } from "../views/page.ts";
import { verify } from "../views/verify/view.ts";
import type { Action } from "../views/view.ts";
import { runJob } from "./jobs.ts";
import type { Session } from "./session.ts";
import { answer, invalidParams, RESOLVERS, type Resolver } from "./view-params.ts";

const VIEW_COMMANDS = new Map<string, Resolver>([
  [COMMANDS.open, RESOLVERS[VIEW_REQUESTS.view]],
  [COMMANDS.parseIndex, RESOLVERS[VIEW_REQUESTS.parseIndex]],
  [COMMANDS.verify, verify],
]);

/** The command that does an action. One that only informs gets the empty command. */
export function commandFor(repository: Repository | undefined, action: Action): Command {
  const title = escaped(action.title);
  const destination = action.target && destinationOf(repository, action.target);
  if (!destination) return { title, command: "" };
  if (destination.kind === "view")
    return { title, command: COMMANDS.open, arguments: [{ target: viewUri(destination) } satisfies ViewParams] };
  return {
    title,
    command: COMMANDS.openFile,
    arguments: [{ uri: uriOfPath(destination.path), line: destination.line } satisfies OpenFileParams],
  };
}

export function register(session: Session): ServerCapabilities {
  const { connection } = session;
  // The answer is not waited for: a client may be blocked until this request returns.
  const show = (uri: string, selection: Range | undefined) => {
    if (!session.showsDocuments) return;
    connection.window.showDocument({ uri, takeFocus: true, selection }).catch(() => {});
  };
  connection.onExecuteCommand(({ command, arguments: [argument] = [] }, token) =>
    runJob(session, token, async (job) => {
      if (command === COMMANDS.openFile) {
        const { uri, line }: Partial<OpenFileParams> = argument ?? {};
        if (typeof uri !== "string" || !uri.startsWith("file:")) throw invalidParams('"uri" must be the URI of a file');
        show(uri, typeof line === "number" ? startOfLine(line) : undefined);
        return { uri };
      }
      const resolve = VIEW_COMMANDS.get(command);
      if (!resolve) throw invalidParams(`There is no command ${command}`);
      const result = await answer(session, resolve, argument, job);
      show(result.uri, result.selection);
      return result;
    }),
  );
  return { executeCommandProvider: { commands: Object.values(COMMANDS) } };
}
