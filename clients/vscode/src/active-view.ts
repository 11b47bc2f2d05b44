import {
  commands,
  Disposable,
  EventEmitter,
  Range,
  TabInputText,
  type TextDocumentShowOptions,
  Uri,
  window,
  workspace,
} from "vscode";
import { SCHEME, type ViewResult } from "../../../server/protocol.ts";
import type { Server } from "./server.ts";

/** What a command is about: the file that a menu passed, or else the active tab's. */
export function subjectOf(argument?: unknown): Uri | undefined {
  if (argument instanceof Uri) return argument;
  const input = window.tabGroups.activeTabGroup.activeTab?.input;
  return input instanceof TabInputText ? input.uri : window.activeTextEditor?.document.uri;
}

/** Opens views, and moves on from the one in the active tab. */
export class ActiveView implements Disposable {
  private known: { uri: string; result: Promise<ViewResult> } | undefined;
  private readonly changed = new EventEmitter<ViewResult | undefined>();
  /** Fires with nothing when the active tab is not a view. */
  readonly onDidChange = this.changed.event;
  private readonly listeners: Disposable;

  constructor(private readonly server: Server) {
    this.listeners = Disposable.from(
      this.changed,
      server.onDidStart(() => this.update()),
      window.onDidChangeActiveTextEditor(() => this.update()),
      workspace.onDidChangeTextDocument(({ document }) => {
        if (document.uri.toString() !== this.known?.uri) return;
        this.known = undefined;
        void this.update();
      }),
    );
  }

  dispose(): void {
    this.listeners.dispose();
  }

  async show(result: ViewResult, options: TextDocumentShowOptions = {}): Promise<void> {
    const uri = Uri.parse(result.uri);
    const start = result.selection?.start;
    this.known = { uri: uri.toString(), result: Promise.resolve(result) };
    const selection = start && new Range(start.line, start.character, start.line, start.character);
    await window.showTextDocument(uri, { ...options, selection });
  }

  /** What the server says of a view. Nothing for any other URI. */
  async describe(uri = subjectOf()): Promise<ViewResult | undefined> {
    if (uri?.scheme !== SCHEME) return undefined;
    const target = uri.toString();
    const known = this.known?.uri === target ? this.known : { uri: target, result: this.server.view({ target }) };
    this.known = known;
    try {
      return await known.result;
    } catch (error) {
      if (this.known === known) this.known = undefined;
      throw error;
    }
  }

  async toggleForm(): Promise<void> {
    const view = await this.describe();
    const form = view?.forms.find((other) => other !== view.form);
    if (view && form) await this.show(await this.server.view({ target: view.uri, form }));
  }

  async turnPage(step: 1 | -1): Promise<void> {
    const view = await this.describe();
    if (view && (step > 0 ? view.hasNext : view.page > 1))
      await this.show(await this.server.view({ target: view.uri, page: view.page + step }));
  }

  /** A binary file is opened as its bytes, which are the file as it is on disk. */
  async openSource(): Promise<void> {
    const source = (await this.describe())?.source;
    if (!source) return;
    const { kind } = await this.server.fileKind(Uri.parse(source));
    if (kind === "binary") await this.show(await this.server.view({ target: source, form: "bytes" }));
    else await commands.executeCommand("vscode.open", Uri.parse(source));
  }

  /**
   * Sets the context keys that the buttons depend on. A view that cannot be made any more says why in its text.
   * The `when` clauses test `resource`, as a remote window rewrites the "file" in `resourceScheme == gitfiles`.
   */
  private async update(): Promise<void> {
    const uri = window.activeTextEditor?.document.uri;
    const view = uri && this.server.isRunning ? await this.describe(uri).catch(() => undefined) : undefined;
    if (uri !== window.activeTextEditor?.document.uri) return;
    const keys = {
      hasOtherForm: view !== undefined && view.forms.length > 1,
      hasPreviousPage: view !== undefined && view.page > 1,
      hasNextPage: view?.hasNext === true,
      hasSource: view?.source !== undefined,
    };
    for (const [key, value] of Object.entries(keys))
      void commands.executeCommand("setContext", `gitfiles.${key}`, value);
    // No editor is active for a moment between any two.
    if (uri) this.changed.fire(view);
  }
}
