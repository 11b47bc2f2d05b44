import { ConfigurationTarget, commands, Disposable, Uri, window, workspace } from "vscode";
import { SCHEME } from "../../../server/protocol.ts";
import { type ActiveView, subjectOf } from "./active-view.ts";

/** The key of `files.exclude` by which VS Code hides the folder. */
const GIT_FOLDERS = "**/.git";

type Excludes = Record<string, unknown>;

function showsGitFiles(scope?: Uri): boolean {
  return !workspace.getConfiguration("files", scope).get<Excludes>("exclude")?.[GIT_FOLDERS];
}

function isHidden(file: Uri): boolean {
  return !showsGitFiles(file) && workspace.asRelativePath(file, false).split("/").includes(".git");
}

function revealsAutomatically(): boolean {
  const setting = workspace.getConfiguration("gitfiles").get<string>("autoReveal");
  return setting === "inherit"
    ? workspace.getConfiguration("explorer").get("autoReveal") !== false
    : setting !== "never";
}

/** Shows `.git` in the explorer, and the files that views were read from. */
export class Explorer implements Disposable {
  /** The active view's source. Turning a page or a refresh leaves it as it is, and the explorer too. */
  private source: string | undefined;
  private readonly listeners: Disposable;

  constructor(private readonly view: ActiveView) {
    const setContext = () => commands.executeCommand("setContext", "gitfiles.showsGitFiles", showsGitFiles());
    void setContext();
    this.listeners = Disposable.from(
      view.onDidChange((result) => this.follow(result?.source)),
      workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("files.exclude") && setContext()),
    );
  }

  dispose(): void {
    this.listeners.dispose();
  }

  /** Changes the user's settings, and a workspace's only where they have the key: those lie in the work tree. */
  async setGitFilesShown(isShown: boolean): Promise<void> {
    const scopes = [
      { target: ConfigurationTarget.Global, value: "globalValue", uri: undefined } as const,
      { target: ConfigurationTarget.Workspace, value: "workspaceValue", uri: undefined } as const,
      ...(workspace.workspaceFolders ?? []).map(
        ({ uri }) => ({ target: ConfigurationTarget.WorkspaceFolder, value: "workspaceFolderValue", uri }) as const,
      ),
    ];
    for (const { target, value, uri } of scopes) {
      const files = workspace.getConfiguration("files", uri);
      const excludes = files.inspect<Excludes>("exclude")?.[value];
      if (target === ConfigurationTarget.Global || excludes?.[GIT_FOLDERS] === isShown)
        await files.update("exclude", { ...excludes, [GIT_FOLDERS]: !isShown }, target);
    }
  }

  async reveal(argument: unknown): Promise<void> {
    const subject = subjectOf(argument);
    if (!subject) throw new Error("No file is open, so there is none to reveal.");
    const source = subject.scheme === SCHEME ? (await this.view.describe(subject))?.source : subject.toString();
    if (!source) throw new Error("This view was not read from any one file.");
    const file = Uri.parse(source);
    if (!workspace.getWorkspaceFolder(file)) throw new Error(`${file.fsPath} is outside the folders that are open.`);
    if (isHidden(file)) {
      const choice = await window.showInformationMessage("The explorer hides .git, where this file is.", "Show .git");
      if (!choice) return;
      await this.setGitFilesShown(true);
    }
    await commands.executeCommand("revealInExplorer", file);
  }

  /** The user opened this file, so the explorer has dealt with it and its view needs no revealing. */
  noteOpened(source: string | undefined): void {
    this.source = source;
  }

  private async follow(source: string | undefined): Promise<void> {
    if (source === this.source) return;
    this.source = source;
    const file = source && Uri.parse(source);
    if (!file || !revealsAutomatically() || !workspace.getWorkspaceFolder(file) || isHidden(file)) return;
    // VS Code has no way to reveal a file without taking the focus.
    await commands.executeCommand("revealInExplorer", file);
    await commands.executeCommand("workbench.action.focusActiveEditorGroup");
  }
}
