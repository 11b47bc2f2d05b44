import {
  type ClientCapabilities,
  type Connection,
  type InitializeParams,
  TextDocuments,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { InitializationOptions } from "../protocol.ts";
import type { Repository } from "../repository/repository.ts";
import { pathOfUri } from "../repository/uris.ts";
import { DeliveredViews } from "./delivered-views.ts";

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
}
