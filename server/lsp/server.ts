import type { ServerCapabilities } from "vscode-languageserver/node";
import { version } from "../../package.json";
import * as codeActions from "./code-actions.ts";
import * as commands from "./commands.ts";
import { openConnection } from "./connection.ts";
import * as definition from "./definition.ts";
import * as hover from "./hover.ts";
import * as lenses from "./lenses.ts";
import * as links from "./links.ts";
import * as outline from "./outline.ts";
import * as picker from "./picker.ts";
import * as references from "./references.ts";
import * as refresh from "./refresh.ts";
import * as requests from "./requests.ts";
import { Session } from "./session.ts";
import * as sync from "./sync.ts";
import * as tokens from "./tokens.ts";

/** Each registers its handlers, and says what it adds to the server's capabilities. */
const FEATURES: { register(session: Session): ServerCapabilities }[] = [
  sync,
  refresh,
  requests,
  commands,
  hover,
  definition,
  references,
  links,
  lenses,
  codeActions,
  picker,
  outline,
  tokens,
];

export function serve(): void {
  const connection = openConnection();
  // A fault in work that no request waits for, such as a refresh, must not end the server.
  const report = (error: unknown) =>
    connection.console.error(error instanceof Error ? (error.stack ?? error.message) : String(error));
  process.on("unhandledRejection", report).on("uncaughtException", report);
  process.stdout.on("error", () => process.exit(1));
  connection.onInitialize((params) => {
    const session = new Session(connection, params);
    const capabilities: ServerCapabilities = { positionEncoding: "utf-16" };
    for (const feature of FEATURES) {
      const added = feature.register(session);
      Object.assign(capabilities, added, { workspace: { ...capabilities.workspace, ...added.workspace } });
    }
    return { capabilities, serverInfo: { name: "gitfiles", version } };
  });
  connection.listen();
}
