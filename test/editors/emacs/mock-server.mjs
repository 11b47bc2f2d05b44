// A language server with set answers. It stands for a file's own server, or for a gitfiles that is slow and finds faults.
import { createConnection } from "vscode-languageserver/node";

const connection = createConnection(process.stdin, process.stdout);
const range = { start: { line: 0, character: 0 }, end: { line: 0, character: 3 } };

connection.onInitialize(() => ({
  capabilities: { textDocumentSync: 1, hoverProvider: true, definitionProvider: true },
}));
connection.onHover(({ position }) => (position.line === 1 ? { contents: "Hover of the mock" } : null));
connection.onDefinition(({ textDocument }) => ({ uri: textDocument.uri, range }));

connection.onRequest("gitfiles/fileKind", () => ({ kind: "text", repository: "file:///" }));
connection.onRequest("gitfiles/view", () => ({
  uri: "gitfiles:/mock.gitfiles",
  title: "Mock",
  text: "bad entry\n",
  page: 1,
  links: [],
}));
connection.onRequest("gitfiles/parseIndex", async (_params, token) => {
  const progress = await connection.window.createWorkDoneProgress();
  progress.begin("gitfiles", 42, "Counting");
  await new Promise((resolve) => token.onCancellationRequested(resolve));
  progress.done();
  connection.console.info("The request was cancelled");
  return null;
});

if (process.argv.includes("--faults")) {
  const publish = ({ uri }, diagnostics) => connection.sendDiagnostics({ uri, diagnostics });
  connection.onDidOpenTextDocument(({ textDocument }) =>
    publish(textDocument, [{ range, severity: 1, message: `A fault in a ${textDocument.uri.split(":")[0]} document` }]),
  );
  connection.onDidChangeTextDocument(({ textDocument }) => publish(textDocument, []));
}
connection.listen();
