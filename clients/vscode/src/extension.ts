import { commands, type ExtensionContext, Uri, window } from "vscode";
import { ActiveView } from "./active-view.ts";
import { replaceBinaryTabs } from "./binary-tabs.ts";
import { Explorer } from "./explorer.ts";
import { GraphPanels } from "./graph-panel.ts";
import { reportingErrors, Server } from "./server.ts";
import { viewCommands } from "./view-commands.ts";

let running: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const log = window.createOutputChannel("Git Files", { log: true });
  const server = new Server(context.asAbsolutePath("gitfiles.cjs"), log);
  const view = new ActiveView(server);
  const explorer = new Explorer(view);
  const graphs = new GraphPanels(server, view, Uri.joinPath(context.extensionUri, "media"));
  running = server;
  const handlers: Record<string, (argument: unknown) => unknown> = {
    ...viewCommands(server, view),
    "gitfiles.showGraph": (argument) => graphs.show(argument),
    "gitfiles.toggleForm": () => view.toggleForm(),
    "gitfiles.nextPage": () => view.turnPage(1),
    "gitfiles.previousPage": () => view.turnPage(-1),
    "gitfiles.openSource": () => view.openSource(),
    "gitfiles.showGitFiles": () => explorer.setGitFilesShown(true),
    "gitfiles.hideGitFiles": () => explorer.setGitFilesShown(false),
    "gitfiles.revealInExplorerView": (argument) => explorer.reveal(argument),
    "gitfiles.showLog": () => log.show(true),
  };
  context.subscriptions.push(
    log,
    view,
    explorer,
    graphs,
    replaceBinaryTabs(server, view, explorer),
    ...Object.entries(handlers).map(([name, handler]) =>
      commands.registerCommand(name, (argument: unknown) => reportingErrors(() => handler(argument))),
    ),
  );
  await reportingErrors(() => server.start());
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}
