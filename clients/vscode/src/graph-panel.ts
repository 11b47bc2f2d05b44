import { Disposable, Uri, ViewColumn, type Webview, type WebviewPanel, window } from "vscode";
import type { GraphResult } from "../../../server/protocol.ts";
import { type ActiveView, subjectOf } from "./active-view.ts";
import { reportingErrors, type Server } from "./server.ts";

/** One live picture for each repository that it is asked for. */
export class GraphPanels implements Disposable {
  private readonly panels = new Map<string, WebviewPanel>();

  constructor(
    private readonly server: Server,
    private readonly active: ActiveView,
    private readonly media: Uri,
  ) {}

  dispose(): void {
    for (const panel of this.panels.values()) panel.dispose();
  }

  async show(argument: unknown): Promise<void> {
    const graph = await this.server.graph({ uri: await this.server.inRepository(subjectOf(argument)) });
    const known = this.panels.get(graph.uri);
    if (known) known.reveal();
    else this.open(graph);
  }

  private open(first: GraphResult): void {
    const { server, media } = this;
    const { uri } = first;
    const panel = window.createWebviewPanel("gitfiles.graph", first.title, ViewColumn.Active, {
      enableScripts: true,
      enableForms: false,
      localResourceRoots: [media],
      retainContextWhenHidden: true,
    });
    this.panels.set(uri, panel);
    let graph = first;
    let isStale = false;
    let isDrawing = false;
    const isOpen = () => this.panels.get(uri) === panel;

    // One drawing at a time, and none while the panel is hidden.
    const redraw = async () => {
      if (isDrawing) return;
      isDrawing = true;
      while (isStale && isOpen() && panel.visible) {
        isStale = false;
        const result = await server.graph({ target: uri }).catch((error: Error) => error);
        if (!(result instanceof Error)) graph = result;
        if (isOpen()) void panel.webview.postMessage(result instanceof Error ? { error: result.message } : { graph });
      }
      isDrawing = false;
    };
    const changed = () => {
      isStale = true;
      return redraw();
    };
    const follow = () => reportingErrors(() => server.followGraph({ uri, follow: true }).then(changed));
    const openNode = async (name: unknown) => {
      const target = graph.nodes.find((node) => node.name === name)?.target;
      const viewColumn = panel.viewColumn === ViewColumn.One ? ViewColumn.Two : ViewColumn.One;
      if (target) await this.active.show(await server.view({ target }), { viewColumn });
    };

    const listeners = Disposable.from(
      server.onDidChangeGraph((changedUri) => changedUri === uri && changed()),
      server.onDidStart(follow),
      panel.onDidChangeViewState(redraw),
      panel.webview.onDidReceiveMessage((message: { ready?: boolean; open?: unknown }) =>
        message.ready ? follow() : reportingErrors(() => openNode(message.open)),
      ),
    );
    panel.onDidDispose(() => {
      listeners.dispose();
      this.panels.delete(uri);
      if (server.isRunning) server.followGraph({ uri, follow: false }).catch(() => {});
    });
    panel.webview.html = pageOf(panel.webview, media);
  }
}

/** Nothing from a repository is in the page: the picture comes by message. */
function pageOf(webview: Webview, media: Uri): string {
  const source = (name: string) => webview.asWebviewUri(Uri.joinPath(media, name));
  const nonce = crypto.randomUUID();
  const policy = `default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" nonce="${nonce}" href="${source("graph.css")}">
</head>
<body>
<header>
<span id="status" role="status"></span>
<label><input id="fit" type="checkbox" checked> Fit to the panel</label>
</header>
<main id="picture"></main>
<script type="module" nonce="${nonce}" src="${source("graph.js")}"></script>
</body>
</html>`;
}
