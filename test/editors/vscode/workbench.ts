import { chromium } from "playwright-core";
import { expect, vi } from "vitest";

const TIMEOUT = 20_000;
const FLAGS = ["--disable-gpu", "--disable-quic"];
const EDITOR = ".editor-group-container.active .editor-instance";

/** Runs `check` until it does not throw. */
export const eventually = (check) => vi.waitFor(check, { timeout: TIMEOUT, interval: 100 });

const spaced = (text) => text.replaceAll("\u00a0", " ");

/** A VS Code window in a browser, used by keys and the mouse alone. */
export class Workbench {
  static async launch(executablePath, viewport = { width: 1400, height: 900 }) {
    const browser = await chromium.launch({ executablePath, args: FLAGS });
    const page = await browser.newPage({ viewport });
    page.setDefaultTimeout(TIMEOUT);
    return new Workbench(browser, page);
  }

  constructor(
    readonly browser,
    readonly page,
  ) {}

  async openFolder(url, folder) {
    await this.page.goto(`${url}?folder=${encodeURIComponent(folder)}`, { timeout: 60_000 });
    await this.page.locator(".explorer-item").first().waitFor({ timeout: 60_000 });
  }

  press(key) {
    return this.page.keyboard.press(key);
  }

  /** Types into the quick input that is open, and takes the row that holds `label`. */
  async pick(text, label) {
    await this.page.locator(".quick-input-box input").fill(text, { timeout: 3000 });
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first().click({ timeout: 3000 });
  }

  /** Tried again, since the palette lists only the commands that were there when it opened. */
  quickOpen(text, label) {
    return eventually(async () => {
      if (!(await this.page.locator(".quick-input-box input").isVisible())) await this.press("F1");
      await this.pick(text, label).catch(async (error) => {
        await this.press("Escape");
        throw error;
      });
    });
  }

  run(title) {
    return this.quickOpen(`>${title}`, title);
  }

  openFile(path) {
    return this.quickOpen(path, path.split("/").at(-1));
  }

  async closeAll() {
    await this.page.mouse.move(0, 0);
    await this.press("Escape");
    await this.run("View: Close All Editors");
    await eventually(async () => expect(await this.tabs()).toEqual([]));
  }

  tabs() {
    return this.page.locator(".tabs-container .tab").evaluateAll((all) => all.map((tab) => tab.dataset.resourceName));
  }

  /** The lines on the screen, which VS Code keeps in no order. */
  async text(part = EDITOR) {
    const lines = await this.page
      .locator(`${part} .view-line`)
      .evaluateAll((all) => all.map((line) => [Number.parseFloat(line.style.top), line.textContent]));
    return spaced(
      lines
        .sort(([a], [b]) => a - b)
        .map(([, text]) => text)
        .join("\n"),
    );
  }

  /** Waits for a text in the active editor. A tab is drawn as spaces. */
  shows(text) {
    const squeezed = (value) => value.replace(/[ \t]+/g, " ");
    return eventually(async () => expect(squeezed(await this.text())).toContain(squeezed(text)));
  }

  hasFocus() {
    return this.page.locator(`${EDITOR} .monaco-editor.focused`).waitFor();
  }

  link(text) {
    return this.page
      .locator(`${EDITOR} .detected-link, ${EDITOR} .detected-link-active`)
      .filter({ hasText: text })
      .first();
  }

  /** By coordinates: VS Code redraws a link under the mouse, which Playwright's own click takes for a miss. */
  async pointAt(text) {
    const { x, y, width, height } = await eventually(async () => {
      const box = await this.link(text).boundingBox();
      expect(box).not.toBeNull();
      return box;
    });
    await this.page.mouse.move(x + width / 2, y + height / 2, { steps: 2 });
  }

  async click(text) {
    await this.pointAt(text);
    await this.page.mouse.down();
    await this.page.mouse.up();
  }

  async follow(text) {
    await this.link(text).waitFor();
    await this.page.keyboard.down("Control");
    await this.click(text).finally(() => this.page.keyboard.up("Control"));
  }

  async hover(text) {
    await this.pointAt(text);
    return this.page.locator(`${EDITOR} .monaco-hover:visible`);
  }

  async lenses() {
    return (await this.page.locator(`${EDITOR} .codelens-decoration`).allInnerTexts()).map(spaced).join("\n");
  }

  button(title) {
    return this.page.locator(`.editor-actions .action-label[aria-label*="${title}"]`);
  }

  async cursor() {
    return (await this.page.locator('[id="status.editor.selection"]').innerText()).trim();
  }

  explorerRow(name) {
    return this.page.locator(`.explorer-folders-view .monaco-list-row[aria-label="${name}"]`);
  }

  selectedInExplorer() {
    return this.page.locator(".explorer-folders-view .monaco-list-row.selected .label-name").allInnerTexts();
  }

  /** The entries of a file's context menu, of which it chooses `entry`. Tried again: any change of focus closes a menu. */
  menuOf(name, entry) {
    const entries = this.page.locator(".monaco-menu .action-label");
    return eventually(async () => {
      if (!(await entries.first().isVisible())) await this.explorerRow(name).click({ button: "right" });
      await entries.first().waitFor({ timeout: 3000 });
      const labels = await entries.allInnerTexts();
      expect(labels).toContain("Copy Path");
      // A menu ignores clicks for a moment after it opens, but not keys.
      if (entry) await entries.filter({ hasText: entry }).hover({ timeout: 3000 });
      await this.press(entry ? "Enter" : "Escape");
      return labels;
    });
  }

  notifications() {
    return this.page.locator(".notification-toast .notification-list-item-message").allInnerTexts();
  }

  answer(button) {
    return this.page.locator(".notification-toast .monaco-button", { hasText: button }).click();
  }
}
