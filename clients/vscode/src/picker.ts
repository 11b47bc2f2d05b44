import { CancellationTokenSource, type QuickPickItem, window } from "vscode";
import { SymbolKind } from "vscode-languageclient/node";
import { reportingErrors, type Server } from "./server.ts";

interface Row extends QuickPickItem {
  target: string;
}

/** Asks for a ref, an object or a revision, and gives it as a target. The server searches at each key. */
export async function pickRevision(
  server: Server,
  uri: string | undefined,
  { refsOnly = false } = {},
): Promise<string | undefined> {
  await server.start();
  const picker = window.createQuickPick<Row>();
  picker.placeholder = refsOnly
    ? "The name of a ref"
    : "A ref, the start of an id, or a revision such as HEAD~2:README.md";
  let search = new CancellationTokenSource();
  let rows: Promise<Row[] | undefined>;

  async function find(query: string): Promise<Row[]> {
    search.cancel();
    search = new CancellationTokenSource();
    const { token } = search;
    picker.busy = true;
    const symbols = (await server.search(query, uri, token)).filter(({ kind }) => !refsOnly || kind === SymbolKind.Key);
    const found: Row[] = symbols.map(({ name, kind, containerName, location }) => ({
      label: `$(${kind === SymbolKind.Key ? "git-branch" : "git-commit"}) ${withoutIcons(name)}`,
      description: withoutIcons(containerName ?? ""),
      target: refsOnly ? name : location.uri,
      alwaysShow: true,
    }));
    if (found.length === 0 && query)
      found.push({ label: withoutIcons(query), description: "open as typed", target: query, alwaysShow: true });
    if (!token.isCancellationRequested) {
      picker.items = found;
      picker.busy = false;
    }
    return found;
  }

  const ask = (query: string) => {
    rows = reportingErrors(() => find(query.trim()));
  };
  try {
    return await new Promise((resolve) => {
      picker.onDidChangeValue(ask);
      // While a search runs, the rows on the screen are those of an earlier query.
      picker.onDidAccept(async () => resolve((picker.busy ? await rows : picker.selectedItems)?.[0]?.target));
      picker.onDidHide(() => resolve(undefined));
      ask("");
      picker.show();
    });
  } finally {
    search.cancel();
    picker.dispose();
  }
}

/** In a row, VS Code draws `$(name)` as an icon. */
function withoutIcons(text: string): string {
  return text.replace(/\$\([\w-]+(~\w+)?\)/g, "\\$&");
}
