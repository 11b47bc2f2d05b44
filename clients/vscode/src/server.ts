import {
  CancellationError,
  type CancellationToken,
  EventEmitter,
  type LogOutputChannel,
  type Uri,
  window,
} from "vscode";
import {
  CloseAction,
  ErrorAction,
  ErrorCodes,
  LanguageClient,
  type LanguageClientOptions,
  LSPErrorCodes,
  ResponseError,
  type SymbolInformation,
  WorkspaceSymbolRequest,
} from "vscode-languageclient/node";
import {
  COMMANDS,
  FILE_KIND_REQUEST,
  type FileKindResult,
  type FileParams,
  type FollowGraphParams,
  GRAPH_MESSAGES,
  type GraphResult,
  type InitializationOptions,
  SCHEME,
  VIEW_REQUESTS,
  type ViewParams,
  type ViewResult,
} from "../../../server/protocol.ts";
import { subjectOf } from "./active-view.ts";

export type ViewRequest = (typeof VIEW_REQUESTS)[keyof typeof VIEW_REQUESTS];

/** Failures that need no message: the user cancelled, or has been told that the server stopped. */
const SILENT_CODES: number[] = [
  LSPErrorCodes.RequestCancelled,
  ErrorCodes.PendingResponseRejected,
  ErrorCodes.ConnectionInactive,
];

/** Does what the user asked for, and shows the cause if that fails. */
export async function reportingErrors<T>(work: () => T): Promise<Awaited<T> | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof CancellationError) return undefined;
    if (error instanceof ResponseError && SILENT_CODES.includes(error.code)) return undefined;
    const message = error instanceof Error ? error.message : String(error);
    // A notification makes a link of "[text](address)", and a message may quote a repository's text.
    void window.showErrorMessage(`Git Files: ${message.replaceAll("](", "] (")}`);
    return undefined;
  }
}

class Client extends LanguageClient {
  private lastInfo = "";

  /** Only logs. For one failure the library would show several notifications, and bury the cause in its own stacks. */
  override error(message: string, data?: unknown): void {
    super.error(message, data instanceof Error ? data.message : data, false);
  }

  /** The server logs a view's git command both when it is asked for and when it is read. */
  override info(message: string, data?: unknown): void {
    if (message !== this.lastInfo) super.info(message, data, false);
    this.lastInfo = message;
  }
}

/** The server's process. A request starts it, if it is not running. */
export class Server {
  private client: Client | undefined;
  private starting: Promise<Client> | undefined;
  private readonly started = new EventEmitter<void>();
  readonly onDidStart = this.started.event;
  private readonly graphChanged = new EventEmitter<string>();
  /** Fires with the URI of a graph that is followed. */
  readonly onDidChangeGraph = this.graphChanged.event;

  constructor(
    private readonly bundle: string,
    private readonly log: LogOutputChannel,
  ) {}

  get isRunning(): boolean {
    return this.client?.isRunning() ?? false;
  }

  start(): Promise<LanguageClient> {
    this.starting ??= this.launch();
    return this.starting;
  }

  async stop(): Promise<void> {
    if (this.isRunning) await this.client?.stop();
  }

  async view(params: ViewParams, request: ViewRequest = VIEW_REQUESTS.view): Promise<ViewResult> {
    return (await this.start()).sendRequest<ViewResult>(request, params);
  }

  async fileKind(uri: Uri): Promise<FileKindResult> {
    return (await this.start()).sendRequest<FileKindResult>(FILE_KIND_REQUEST, { uri: uri.toString() });
  }

  /** A file or view as the `uri` of a request. Nothing if it is in no repository, which leaves the choice to the server. */
  async inRepository(subject: Uri | undefined): Promise<string | undefined> {
    const isInOne = subject && (subject.scheme === SCHEME || (await this.fileKind(subject)).repository);
    return isInOne ? subject.toString() : undefined;
  }

  async graph(params: ViewParams): Promise<GraphResult> {
    return (await this.start()).sendRequest<GraphResult>(GRAPH_MESSAGES.graph, params);
  }

  async followGraph(params: FollowGraphParams): Promise<void> {
    await (await this.start()).sendRequest(GRAPH_MESSAGES.follow, params);
  }

  async search(query: string, uri: string | undefined, token: CancellationToken): Promise<SymbolInformation[]> {
    const client = await this.start();
    return (
      (await client.sendRequest<SymbolInformation[] | null>(WorkspaceSymbolRequest.method, { query, uri }, token)) ?? []
    );
  }

  private async launch(): Promise<Client> {
    // On the desktop, VS Code's own Node is Electron.
    const options = { env: { ...process.env, ELECTRON_RUN_AS_NODE: "1" } };
    const program = { command: process.execPath, args: [this.bundle, "--stdio"], options };
    const client: Client = new Client(
      "gitfiles",
      "Git Files",
      program,
      this.options(() => this.lost(client)),
    );
    this.client = client;
    client.onNotification(GRAPH_MESSAGES.changed, ({ uri }: FileParams) => this.graphChanged.fire(uri));
    try {
      await client.start();
    } catch {
      void this.lost(client);
      throw new CancellationError();
    }
    this.started.fire();
    return client;
  }

  private options(onClosed: () => void): LanguageClientOptions {
    return {
      documentSelector: [{ scheme: "file" }, { scheme: "untitled" }, { scheme: SCHEME }],
      outputChannel: this.log,
      initializationOptions: { commandLinks: true } satisfies InitializationOptions,
      markdown: { isTrusted: { enabledCommands: [COMMANDS.open, COMMANDS.openFile] } },
      initializationFailedHandler: () => false,
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue, handled: true }),
        closed: () => {
          onClosed();
          return { action: CloseAction.DoNotRestart, handled: true };
        },
      },
      middleware: {
        executeCommand: (command, args, next) =>
          reportingErrors(async () => {
            const isFromPalette = command === COMMANDS.verify && args.length === 0;
            return next(command, isFromPalette ? [{ uri: await this.inRepository(subjectOf()) }] : args);
          }),
        // Refs and objects have their own picker, and would crowd out the symbols of the project's code.
        provideWorkspaceSymbols: () => [],
      },
    };
  }

  private async lost(client: Client): Promise<void> {
    if (client !== this.client) return;
    this.client = undefined;
    this.starting = undefined;
    const choice = await window.showErrorMessage(
      "The Git Files server has stopped. Restart it; if it stops again, see the log or reinstall the extension.",
      "Restart",
      "Show Log",
    );
    if (choice === "Restart") await reportingErrors(() => this.start());
    if (choice === "Show Log") this.log.show();
  }
}
