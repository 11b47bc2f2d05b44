import { Disposable, type Tab, TabInputText, window } from "vscode";
import type { ActiveView } from "./active-view.ts";
import type { Explorer } from "./explorer.ts";
import { reportingErrors, type Server } from "./server.ts";

/** Puts its view in the place of each binary file of git's. Such a file is no document, so only its tab tells of it. */
export function replaceBinaryTabs(server: Server, view: ActiveView, explorer: Explorer): Disposable {
  const asked = new WeakSet<Tab>();

  async function replace(tab: Tab): Promise<void> {
    const { input, group } = tab;
    if (!(input instanceof TabInputText) || input.uri.scheme !== "file" || asked.has(tab)) return;
    asked.add(tab);
    if ((await server.fileKind(input.uri)).kind !== "binary") return;
    const result = await server.view({ target: input.uri.toString() });
    // The user has moved on. The tab's turn comes when it is next in front.
    if (group.activeTab !== tab) return void asked.delete(tab);
    explorer.noteOpened(result.source);
    // One click in the explorer opens a preview, and leaves the focus there.
    const preserveFocus = tab.isPreview || !group.isActive;
    await view.show(result, { viewColumn: group.viewColumn, preview: tab.isPreview, preserveFocus });
    if (group.tabs.includes(tab)) await window.tabGroups.close(tab, true);
  }

  function replaceVisible(): void {
    if (!server.isRunning) return;
    for (const { activeTab } of window.tabGroups.all) if (activeTab) void reportingErrors(() => replace(activeTab));
  }

  return Disposable.from(server.onDidStart(replaceVisible), window.tabGroups.onDidChangeTabs(replaceVisible));
}
