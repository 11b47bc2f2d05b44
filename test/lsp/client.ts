import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { createMessageConnection, type MessageConnection } from "vscode-jsonrpc/node";
import type {
  CodeAction,
  CodeLens,
  Command,
  Diagnostic,
  DocumentLink,
  Hover,
  InitializeResult,
  Location,
  LocationLink,
  LogMessageParams,
  MarkupContent,
  MarkupKind,
  Position,
  PublishDiagnosticsParams,
  Range,
  ShowDocumentParams,
  SymbolInformation,
} from "vscode-languageserver";
import { URI } from "vscode-uri";
import { BUNDLE } from "../../fixtures/repo.ts";
import type { ViewParams, ViewResult } from "../../server/protocol.ts";

export interface ClientOptions {
  /** Workspace folders, as paths or URIs. */
  folders?: string[];
  /** Default: plaintext. */
  markup?: MarkupKind;
  /** Default: true. Without it, views come as files in the cache folder. */
  textDocumentContent?: boolean;
  /** Default: true. */
  showDocument?: boolean;
  positionEncodings?: string[];
  initializationOptions?: object;
  /** Another client's `home`, to share its cache folder. Default: a new one, removed by `stop`. */
  home?: string;
  /** For Node, such as a cap on the heap. */
  nodeFlags?: string[];
  /** Null keeps the server from ending when it cannot signal this process, as under another user. */
  processId?: null;
}

export function fileUri(...path: string[]): string {
  return URI.file(join(...path)).toString();
}

export function pathOf(uri: string): string {
  return URI.parse(uri).fsPath;
}

export function linesOf(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

/** The range of the first `needle` in `text`, in UTF-16 code units. */
export function rangeOf(text: string, needle: string): Range {
  for (const [line, content] of linesOf(text).entries()) {
    const character = content.indexOf(needle);
    if (character >= 0) return { start: { line, character }, end: { line, character: character + needle.length } };
  }
  throw new Error(`${JSON.stringify(needle)} is not in:\n${text.slice(0, 2000)}`);
}

export function textIn(text: string, { start, end }: Range): string {
  return (linesOf(text)[start.line] ?? "").slice(start.character, end.character);
}

function workspaceFolder(folder: string) {
  return { uri: folder.startsWith("file:") ? folder : fileUri(folder), name: basename(folder) };
}

/** An editor's side of the protocol, against the built server. The server has no PATH, so it cannot run git. */
export class Client {
  readonly logs: string[] = [];
  /** What the server asked to have shown to the user with `window/showMessage`. */
  readonly messages: string[] = [];
  /** The URIs of the views that the server said have changed. */
  readonly refreshes: string[] = [];
  readonly shown: ShowDocumentParams[] = [];
  readonly diagnostics = new Map<string, Diagnostic[]>();
  readonly home: string;
  readonly process: ChildProcessWithoutNullStreams;
  lensRefreshes = 0;
  stderr = "";
  capabilities: InitializeResult["capabilities"] = {};

  private readonly connection: MessageConnection;
  private readonly exited: Promise<number | null>;
  private readonly buffers = new Map<string, { text: string; version: number }>();
  private readonly options: ClientOptions;

  static async start(options: ClientOptions = {}): Promise<Client> {
    const client = new Client(options);
    await client.initialize();
    return client;
  }

  private constructor(options: ClientOptions) {
    this.options = options;
    this.home = options.home ?? realpathSync(mkdtempSync(join(tmpdir(), "gitfiles-home-")));
    const cache = join(this.home, "cache");
    this.process = spawn(process.execPath, [...(options.nodeFlags ?? []), BUNDLE, "--stdio"], {
      cwd: this.home,
      env: { PATH: "", HOME: this.home, USERPROFILE: this.home, XDG_CACHE_HOME: cache, LOCALAPPDATA: cache },
    });
    this.process.stderr.on("data", (chunk) => {
      this.stderr += chunk;
    });
    const connection = createMessageConnection(this.process.stdout, this.process.stdin);
    this.connection = connection;
    this.exited = new Promise((resolve) => {
      this.process.on("close", (status) => {
        // Disposing rejects the requests in flight, which would otherwise wait for ever.
        connection.dispose();
        resolve(status);
      });
    });
    connection.onNotification("window/logMessage", ({ message }: LogMessageParams) => {
      this.logs.push(message);
    });
    connection.onNotification("window/showMessage", ({ message }: LogMessageParams) => {
      this.messages.push(message);
    });
    connection.onNotification("textDocument/publishDiagnostics", (params: PublishDiagnosticsParams) => {
      this.diagnostics.set(params.uri, params.diagnostics);
    });
    connection.onRequest("window/showMessageRequest", ({ message }: LogMessageParams) => {
      this.messages.push(message);
      return null;
    });
    connection.onRequest("window/showDocument", (params: ShowDocumentParams) => {
      this.shown.push(params);
      return { success: true };
    });
    connection.onRequest("workspace/textDocumentContent/refresh", ({ uri }: { uri: string }) => {
      this.refreshes.push(uri);
      return null;
    });
    connection.onRequest("workspace/codeLens/refresh", () => {
      this.lensRefreshes++;
      return null;
    });
    connection.onRequest(() => null);
    connection.listen();
  }

  private async initialize(): Promise<void> {
    const { folders = [], markup = "plaintext", textDocumentContent = true, showDocument = true } = this.options;
    const workspaceFolders = folders.map(workspaceFolder);
    const result = await this.request<InitializeResult>("initialize", {
      processId: this.options.processId === null ? null : process.pid,
      rootUri: workspaceFolders[0]?.uri ?? null,
      workspaceFolders,
      initializationOptions: this.options.initializationOptions,
      capabilities: {
        general: { positionEncodings: this.options.positionEncodings ?? ["utf-16"] },
        window: showDocument ? { showDocument: { support: true } } : {},
        workspace: {
          workspaceFolders: true,
          codeLens: { refreshSupport: true },
          ...(textDocumentContent ? { textDocumentContent: {} } : {}),
        },
        textDocument: {
          hover: { contentFormat: [markup] },
          documentLink: { tooltipSupport: true },
          codeLens: {},
          codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: [""] } } },
          publishDiagnostics: {},
        },
      },
    });
    this.capabilities = result.capabilities;
    await this.notify("initialized", {});
  }

  /** Shuts the server down as an editor does, and gives its exit status. */
  async stop(): Promise<number | null> {
    if (this.process.exitCode === null && this.process.signalCode === null) {
      const killer = setTimeout(() => this.process.kill("SIGKILL"), 5000);
      try {
        await this.connection.sendRequest("shutdown");
        await this.connection.sendNotification("exit");
      } finally {
        await this.exited;
        clearTimeout(killer);
      }
    }
    if (!this.options.home) rmSync(this.home, { recursive: true, force: true });
    return this.exited;
  }

  request<Result>(method: string, params: object): Promise<Result> {
    return this.connection.sendRequest<Result>(method, params);
  }

  notify(method: string, params: object): Promise<void> {
    return this.connection.sendNotification(method, params);
  }

  changeFolders({ added = [], removed = [] }: { added?: string[]; removed?: string[] }): Promise<void> {
    const event = { added: added.map(workspaceFolder), removed: removed.map(workspaceFolder) };
    return this.notify("workspace/didChangeWorkspaceFolders", { event });
  }

  /** Opens a buffer on `uri`, holding `text` or else the document's content. Gives `uri` back. */
  async open(uri: string, text?: string): Promise<string> {
    const buffer = { text: text ?? (await this.read(uri)), version: 1 };
    this.buffers.set(uri, buffer);
    await this.notify("textDocument/didOpen", { textDocument: { uri, languageId: "plaintext", ...buffer } });
    return uri;
  }

  async change(uri: string, text: string): Promise<void> {
    const version = (this.buffers.get(uri)?.version ?? 0) + 1;
    this.buffers.set(uri, { text, version });
    await this.notify("textDocument/didChange", { textDocument: { uri, version }, contentChanges: [{ text }] });
  }

  async close(uri: string): Promise<void> {
    this.buffers.delete(uri);
    await this.notify("textDocument/didClose", { textDocument: { uri } });
  }

  /** The content of a file or a view now, whatever an open buffer holds. */
  async read(uri: string): Promise<string> {
    if (uri.startsWith("file:")) return readFileSync(pathOf(uri), "utf8");
    return (await this.request<{ text: string }>("workspace/textDocumentContent", { uri })).text;
  }

  /** What the user sees: the open buffer, or else the content. */
  async text(uri: string): Promise<string> {
    return this.buffers.get(uri)?.text ?? this.read(uri);
  }

  view(params: ViewParams = {}): Promise<ViewResult> {
    return this.request("gitfiles/view", params);
  }

  hover(uri: string, position: Position): Promise<(Hover & { contents: MarkupContent }) | null> {
    return this.request("textDocument/hover", { textDocument: { uri }, position });
  }

  /** The text of the hover in the middle of the first `needle`. */
  async hoverOn(uri: string, needle: string): Promise<string | undefined> {
    return (await this.hover(uri, await this.positionOf(uri, needle)))?.contents.value;
  }

  async definitions(uri: string, position: Position): Promise<Location[]> {
    const params = { textDocument: { uri }, position };
    const result = await this.request<Location | Location[] | LocationLink[] | null>("textDocument/definition", params);
    return [result ?? []]
      .flat()
      .map((found) => ("targetUri" in found ? { uri: found.targetUri, range: found.targetSelectionRange } : found));
  }

  /** The one definition of the first `needle`. Throws if there is none, or several. */
  async definitionOn(uri: string, needle: string): Promise<Location> {
    const found = await this.definitions(uri, await this.positionOf(uri, needle));
    if (found.length !== 1 || !found[0]) throw new Error(`${found.length} definitions of ${needle} in ${uri}`);
    return found[0];
  }

  async links(uri: string): Promise<DocumentLink[]> {
    return (await this.request<DocumentLink[] | null>("textDocument/documentLink", { textDocument: { uri } })) ?? [];
  }

  /** The text under each link. */
  async linkTexts(uri: string): Promise<string[]> {
    const text = await this.text(uri);
    return (await this.links(uri)).map((link) => textIn(text, link.range));
  }

  /** Clicks the first link whose text holds `needle`. */
  async followLink(uri: string, needle: string): Promise<Location> {
    const text = await this.text(uri);
    const link = (await this.links(uri)).find(({ range }) => textIn(text, range).includes(needle));
    if (!link) throw new Error(`No link on ${JSON.stringify(needle)} in:\n${text.slice(0, 2000)}`);
    const { target } = link.target ? link : await this.request<DocumentLink>("documentLink/resolve", link);
    if (!target) throw new Error(`The link on ${JSON.stringify(needle)} has no target`);
    const fragment = /#L(\d+)$/.exec(target);
    const start = { line: Number(fragment?.[1] ?? 1) - 1, character: 0 };
    return { uri: target.slice(0, fragment?.index), range: { start, end: start } };
  }

  /** The line that a location starts on. */
  async lineAt({ uri, range }: Location): Promise<string | undefined> {
    return linesOf(await this.read(uri))[range.start.line];
  }

  async lenses(uri: string): Promise<CodeLens[]> {
    return (await this.request<CodeLens[] | null>("textDocument/codeLens", { textDocument: { uri } })) ?? [];
  }

  /** The commands of the lenses on the first line that holds `needle`. */
  async lensesOn(uri: string, needle: string): Promise<Command[]> {
    const { line } = await this.positionOf(uri, needle);
    return (await this.lenses(uri)).flatMap(({ range, command }) => (range.start.line === line && command) || []);
  }

  /** The commands of the code actions at the first `needle`, or else at the start, under the actions' titles. */
  async actionsOn(uri: string, needle?: string): Promise<Command[]> {
    const start = needle === undefined ? { line: 0, character: 0 } : await this.positionOf(uri, needle);
    const params = { textDocument: { uri }, range: { start, end: start }, context: { diagnostics: [] } };
    const actions = await this.request<(CodeAction | Command)[] | null>("textDocument/codeAction", params);
    return (actions ?? []).map((action) =>
      typeof action.command === "object"
        ? { ...action.command, title: action.title }
        : { ...action, command: action.command ?? "" },
    );
  }

  execute<Result = ViewResult>({ command, arguments: args }: Omit<Command, "title">): Promise<Result> {
    return this.request("workspace/executeCommand", { command, arguments: args });
  }

  async symbols(query: string): Promise<SymbolInformation[]> {
    return (await this.request<SymbolInformation[] | null>("workspace/symbol", { query })) ?? [];
  }

  private async positionOf(uri: string, needle: string): Promise<Position> {
    const { line, character } = rangeOf(await this.text(uri), needle).start;
    return { line, character: character + Math.floor(needle.length / 2) };
  }
}
