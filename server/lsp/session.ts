import { TextDocument } from "vscode-languageserver-textdocument";
import type { InitializationOptions } from "../protocol.ts";
import { realLocation } from "../repository/discovery.ts";
import type { Repository } from "../repository/repository.ts";
import { pathOfUri } from "../repository/uris.ts";
import { escaped } from "../views/escape.ts";
import { formatWarning } from "../views/format-warning.ts";
import { DeliveredViews } from "./delivered-views.ts";
import {
  type ClientCapabilities,
  type Connection,
  type InitializeParams,
  MessageType,
  ShowMessageNotification,
  TextDocuments,
} from "./library.ts";

/** What the features share while one client is connected. */
export class Session {
  readonly client: ClientCapabilities;
  readonly showsDocuments: boolean;
  readonly options: InitializationOptions;
  readonly buffers = new TextDocuments(TextDocument);
  readonly views: DeliveredViews;
  /** The workspace folders' paths. */
  folders: string[];
  /** The repositories that requests have touched, which may be below a workspace folder or in none. */
  readonly homes = new Set<string>();
  /** Called with each repository that a request touches. */
  onRepository: (repository: Repository) => void = () => {};
  private readonly met = new WeakSet<Repository>();
  private readonly warnings = new Set<string>();

  constructor(
    readonly connection: Connection,
    params: InitializeParams,
  ) {
    this.client = params.capabilities ?? {};
    // Helix 25.01 obeys `window/showDocument` without declaring it.
    this.showsDocuments = this.client.window?.showDocument?.support ?? params.clientInfo?.name === "helix";
    this.options = { commandLinks: params.initializationOptions?.commandLinks === true };
    const uris = params.workspaceFolders?.map(({ uri }) => uri) ?? (params.rootUri ? [params.rootUri] : []);
    this.folders = uris.flatMap((uri) => pathOfUri(uri) ?? []);
    this.views = new DeliveredViews(this);
  }

  /** By its file's real path, or by its URI if it has no file. */
  bufferOf(path: string): TextDocument | undefined {
    return this.buffers.all().find(({ uri }) => {
      const own = pathOfUri(uri);
      return (own === undefined ? uri : realLocation(own)) === path;
    });
  }

  /** A request has touched this repository. */
  meet(repository: Repository): void {
    this.onRepository(repository);
    if (this.met.has(repository)) return;
    this.met.add(repository);
    const warning = formatWarning(repository);
    if (!warning || this.warnings.has(warning)) return;
    this.warnings.add(warning);
    void this.connection.sendNotification(ShowMessageNotification.type, {
      type: MessageType.Warning,
      message: escaped(warning),
    });
  }
}
