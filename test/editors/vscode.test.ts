import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { basename, join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { lecture } from "../../fixtures/lecture.ts";
import type { TestRepo } from "../../fixtures/repo.ts";
import { loosePath, manyFiles, onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { ROOT } from "../../scripts/bundle.mjs";
import { VSIX } from "../../scripts/vsix.mjs";
import { writeObject } from "../lsp/editor.ts";
import { describeWith, onPath } from "./installed.ts";
import { CODE_SERVER, startCodeServer } from "./vscode/code-server.ts";
import { eventually, Workbench } from "./vscode/workbench.ts";

const CHROMIUM = onPath("chromium");

// The tests share one window and run in order: `.git` is hidden until one of them shows it.
describeWith("VS Code", { "code-server": CODE_SERVER, chromium: CHROMIUM }, () => {
  let repo: TestRepo;
  let head: string;
  let pack: string;
  let idx: string;
  let server: Awaited<ReturnType<typeof startCodeServer>>;
  let code: Workbench;
  const git = (...args) => repo.git(...args);
  const firstLine = (text) => text.split("\n")[0];
  const run = (title) => code.run(`Git Files: ${title}`);

  /** Edits the user's settings. A change of the window's title, made with them, shows when they apply. */
  async function withSettings(settings) {
    const title = JSON.stringify(settings);
    const before = JSON.parse(readFileSync(server.settingsFile, "utf8"));
    await code.run("Preferences: Open User Settings (JSON)");
    await code.shows("workbench.startupEditor");
    await code.hasFocus();
    await code.press("Control+a");
    await code.press("Delete");
    await eventually(async () => expect(await code.text()).toBe(""));
    await code.page.keyboard.insertText(JSON.stringify({ ...before, ...settings, "window.title": title }));
    await code.press("Control+s");
    await eventually(async () => expect(await code.page.title()).toContain(title));
    await code.closeAll();
  }

  async function openRevision(query, label = query) {
    await run("Open a Ref, Object or Revision");
    await code.page.getByPlaceholder("A ref, the start of an id").waitFor();
    await eventually(() => code.pick(query, label));
  }

  const selects = (name) => eventually(async () => expect(await code.selectedInExplorer()).toEqual([name]));

  beforeAll(async () => {
    repo = withHistory();
    git("repack", "-adq");
    ({ pack, idx } = onlyPack(repo));
    head = repo.commit("A loose commit", { "loose.txt": "a loose blob\n" });
    repo.write("notes.txt", `See ${head.slice(0, 10)} for that.\n`);
    copyFileSync(join(repo.gitDir, "index"), join(repo.dir, "copy.bak"));
    execFileSync(process.execPath, [join(ROOT, "scripts", "build-vsix.mjs")]);
    server = await startCodeServer(VSIX);
    code = await Workbench.launch(CHROMIUM);
    await code.openFolder(server.url, repo.dir);
  }, 180_000);

  beforeEach(() => code.closeAll());

  afterAll(async () => {
    await code?.browser.close();
    await server?.stop();
  });

  test("in an untrusted workspace, an id has a hover whose ids can be clicked", async () => {
    await code.page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
    await code.openFile(join(repo.dir, "notes.txt"));
    const hover = await code.hover(head.slice(0, 10));
    await eventually(async () => expect(await hover.innerText()).toContain("A loose commit"));
    await hover.locator("a", { hasText: git("rev-parse", "HEAD^").slice(0, 7) }).click();
    await code.shows(git("cat-file", "-p", "HEAD^"));
  });

  test("links lead from HEAD to a blob, by mouse and by key, and back", async () => {
    await code.openFile(join(repo.gitDir, "HEAD"));
    await code.follow("refs/heads/main");
    await code.follow(head);
    await code.shows(git("cat-file", "-p", "HEAD"));
    await code.follow(git("rev-parse", "HEAD^{tree}"));
    await code.click(git("rev-parse", "HEAD:loose.txt"));
    await code.press("F12");
    await eventually(async () => expect(await code.text()).toBe("a loose blob\n"));
    expect(await code.tabs()).toContain("loose.txt");
    await code.run("Go Back");
    await code.shows(git("cat-file", "-p", "HEAD^{tree}"));
  });

  test("a binary file of git's opens as its view, which is coloured, read-only and has two forms", async () => {
    await code.openFile(join(repo.gitDir, "index"));
    await code.shows(git("ls-files", "--stage"));
    await eventually(async () => expect(await code.tabs()).toEqual(["index.gitfiles"]));
    const colours = () =>
      code.page.locator(".view-line span span").evaluateAll((all) => all.map((span) => getComputedStyle(span).color));
    await eventually(async () => expect(new Set(await colours()).size).toBeGreaterThan(3));
    await code.press("x");
    await code.page.getByText("Cannot edit in read-only editor").first().waitFor();
    await code.button("Listing and Bytes").click();
    await code.shows('44 49 52 43 // "DIRC"');
    await code.press("Alt+b");
    await code.shows(git("ls-files", "--stage"));
  });

  test("parseIndexFile shows the bytes, which fold and have lenses", async () => {
    await code.openFile(join(repo.dir, "notes.txt"));
    await run("Parse the Index");
    await code.shows('44 49 52 43 // "DIRC"');
    const lens = code.page.locator(".codelens-decoration a").first();
    await lens.waitFor();
    await eventually(async () => {
      await code.run("Fold All");
      expect(await code.text()).toContain(git("ls-files").split("\n").at(-1));
    });
    await lens.click();
    await code.shows(git("cat-file", "-p", ":README.md"));
  });

  test("a view follows git add, and the cursor stays", async () => {
    await code.openFile(join(repo.gitDir, "index"));
    await eventually(async () => expect(await code.lenses()).toContain("Same as HEAD"));
    await code.click(git("rev-parse", ":loose.txt"));
    await eventually(async () => expect(await code.cursor()).not.toBe("Ln 1, Col 1"));
    const cursor = await code.cursor();
    repo.write("zebra.txt", "zebra\n");
    git("add", "zebra.txt");
    await code.shows(git("ls-files", "--stage"));
    expect(await code.cursor()).toBe(cursor);
  });

  test("a long view has pages", async () => {
    const long = manyFiles(2100);
    const lines = long.git("ls-files", "--stage").split("\n");
    await code.openFile(join(long.gitDir, "index"));
    await code.shows(lines[0]);
    await code.button("Next Page").click();
    await code.shows(lines[2000]);
    await code.page.locator('.action-label.disabled[aria-label*="Next Page"]').waitFor();
    await code.press("Alt+[");
    await code.shows(lines[0]);
  });

  test("showPackContent and showPackIndex work from either file, and the log has git's commands", async () => {
    const packLine = firstLine(git("verify-pack", "-v", pack));
    const idxLine = firstLine(repo.gitWith({ input: readFileSync(idx) }, "show-index").toString());
    await code.openFile(idx);
    await code.shows(idxLine);
    await run("Show the Pack's Content");
    await code.shows(packLine);
    await run("Show the Pack's idx");
    await code.shows(idxLine);
    await run("Show the Log of Git Commands");
    await eventually(async () => expect(await code.text(".part.panel")).toMatch(/git verify-pack -v.*git show-index/s));
    expect(await code.page.locator(".part.panel select:visible").inputValue()).toBe("Git Files");
    await code.press("Control+j");
  });

  test("viewSha picks a ref, an object or a revision, and says what it cannot find", async () => {
    await openRevision("v1", "refs/tags/v1.0");
    await code.shows(git("cat-file", "-p", "v1.0"));
    await openRevision(head.slice(0, 5), head);
    await code.shows(git("cat-file", "-p", head));
    await openRevision("HEAD~1:src");
    await code.shows(git("cat-file", "-p", "HEAD~1:src"));
    await openRevision("nonesuch");
    await eventually(async () =>
      expect(await code.notifications()).toEqual([expect.stringContaining("nonesuch: no such")]),
    );
    await code.run("Notifications: Clear All Notifications");
  });

  test("the overview, all refs and all objects have commands", async () => {
    await run("List All Refs");
    await code.shows(git("show-ref", "--head", "--dereference"));
    await run("List All Objects");
    await code.shows(firstLine(git("cat-file", "--batch-all-objects", "--batch-check")));
    await run("Show the Repository's Overview");
    await eventually(async () => expect(await code.tabs()).toContain("overview.gitfiles"));
  });

  test("the graph is a live panel that marks what is new, follows the theme and opens what is clicked", async () => {
    const { repo: lesson, amended } = lecture();
    await code.openFile(join(lesson.dir, "README"));
    await code.shows("Hello, world");
    await run("Show the Graph as a Picture");
    const panel = code.page.frameLocator("iframe.webview").frameLocator("#active-frame");
    const node = (name) => panel.locator(`.node[data-name="${name}"]`);
    const marked = (mark) => panel.locator(`.node.${mark}`).evaluateAll((all) => all.map((each) => each.dataset.name));
    expect(await node(amended).textContent()).toContain("held only by a reflog");
    expect(await marked("new")).toEqual([]);
    lesson.git("branch", "-f", "topic", "v1.0^{}");
    await eventually(async () => expect(await marked("changed")).toEqual(["refs/heads/topic"]));
    const blob = writeObject(lesson, "Made while the panel is open\n");
    await eventually(async () => expect(await marked("new")).toEqual([blob]));
    const text = node("HEAD").locator("text");
    const isBright = async () => /\d+/.exec(await text.evaluate((each) => getComputedStyle(each).fill))[0] > 128;
    const isDark = async () => (await panel.locator("body.vscode-dark").count()) > 0;
    const wasDark = await isDark();
    expect(await isBright()).toBe(wasDark);
    await code.page.locator(".tab", { hasText: "Graph" }).click();
    await code.run("Preferences: Toggle between Light/Dark Themes");
    await eventually(async () => expect([await isDark(), await isBright()]).toEqual([!wasDark, !wasDark]));
    await node(blob).click();
    await code.shows("Made while the panel is open");
  });

  test("the text graph, the largest objects, holders, a ref, a file's id, verify and the journal have commands", async () => {
    await run("Show the Graph as Text");
    await code.shows(`HEAD -> refs/heads/main -> commit ${head.slice(0, 7)}`);
    await run("List the Largest Objects");
    await eventually(async () => expect(await code.tabs()).toContainEqual(expect.stringContaining("largest")));
    await run("Find What Holds an Object");
    await code.page.getByPlaceholder("A ref, the start of an id").waitFor();
    await eventually(() => code.pick("HEAD:loose.txt", "HEAD:loose.txt"));
    await code.shows(git("rev-parse", "--short=12", "HEAD^{tree}"));
    await run("Show a Ref and Its Reflog");
    await code.page.getByPlaceholder("The name of a ref").waitFor();
    await eventually(() => code.pick("main", "refs/heads/main"));
    await code.shows("The ref refs/heads/main");
    await code.openFile(join(repo.dir, "notes.txt"));
    await code.shows("for that");
    await run("Compute This File's Id");
    await code.shows(git("hash-object", "notes.txt"));
    await run("Verify the Repository or This File");
    await code.shows("git fsck");
    await run("Show the Journal of Changes");
    const beside = () => code.text(".editor-group-container:not(.active)");
    await eventually(async () => expect(await beside()).toContain("Nothing has changed yet"));
    git("branch", "watched");
    await eventually(async () => expect(await beside()).toContain("watched"));
  });

  test("catFile shows a tracked file's staged blob, and the source is its loose file", async () => {
    repo.write("loose.txt", "not staged\n");
    await code.openFile(join(repo.dir, "loose.txt"));
    await code.shows("not staged");
    await run("Show This File's Object");
    await code.shows("a loose blob");
    await code.button("Open the Source File").click();
    const start = readFileSync(loosePath(repo, git("rev-parse", ":loose.txt"))).subarray(0, 2);
    await code.shows(start.toString("hex").toUpperCase().replace(/^../, "$& "));
  });

  test("alwaysShowCommands offers the commands on a copy", async () => {
    const menu = await code.menuOf("copy.bak");
    expect(menu).toContain("Show This File's Object");
    expect(menu).not.toContain("Parse the Index");
    await withSettings({ "gitfiles.alwaysShowCommands": true });
    expect(await code.menuOf("copy.bak", "Parse the Index")).toContain("Show the Pack's Content");
    await code.shows('44 49 52 43 // "DIRC"');
    expect(await code.tabs()).toEqual(["copy.bak.bytes.gitfiles"]);
    await withSettings({ "gitfiles.alwaysShowCommands": false });
  });

  test("revealInExplorerView offers to show .git, and reveals a view's source", async () => {
    await run("Parse the Index");
    await code.button("Reveal in the Explorer").click();
    await code.answer("Show .git");
    await selects("index");
    expect(await code.menuOf("index")).toContain("Parse the Index");
    await code.explorerRow("index").click();
    await code.shows(firstLine(git("ls-files", "--stage")));
    await eventually(async () => expect(await code.tabs()).toEqual(["index.gitfiles"]));
    await run("Hide .git in the Explorer");
    await code.explorerRow(".git").waitFor({ state: "detached" });
  });

  test("showGitFiles unhides .git, and writes nothing in the work tree", async () => {
    const status = git("status", "--porcelain");
    await run("Show .git in the Explorer");
    await code.explorerRow(".git").waitFor();
    expect(git("status", "--porcelain")).toBe(status);
  });

  test("autoReveal reveals the source of the active view, whose menu suits it", async () => {
    await run("Show the Pack's idx");
    await selects(basename(idx));
    await code.hasFocus();
    expect(await code.menuOf(basename(idx), "Show the Pack's Content")).not.toContain("Show This File's Object");
    await selects(basename(pack));
    await code.hasFocus();
    await withSettings({ "gitfiles.autoReveal": "inherit" });
    await openRevision("HEAD");
    await selects(head.slice(2));
    await code.hasFocus();
    await code.closeAll();
    await code.menuOf(head.slice(2), "Show This File's Object");
    await code.shows(git("cat-file", "-p", "HEAD"));
  });

  test.each([{ "gitfiles.autoReveal": "never" }, { "gitfiles.autoReveal": "inherit", "explorer.autoReveal": false }])(
    "with %o the explorer is left alone",
    async (settings) => {
      await withSettings(settings);
      await run("Parse the Index");
      // Lenses come later than a reveal would.
      await eventually(async () => expect(await code.lenses()).not.toBe(""));
      expect(await code.selectedInExplorer()).not.toContain("index");
    },
  );

  test("when the server dies or is missing, one message offers to restart it", async () => {
    const stopped = () =>
      eventually(async () =>
        expect(await code.notifications()).toEqual([expect.stringContaining("server has stopped")]),
      );
    const installed = readdirSync(server.extensions).find((name) => name.startsWith("gitfiles."));
    const bundle = join(server.extensions, installed, "gitfiles.cjs");
    process.kill(server.pidOf(bundle), "SIGKILL");
    await stopped();
    renameSync(bundle, `${bundle}.away`);
    await code.answer("Restart");
    await run("Show the Log of Git Commands");
    await code.page.locator('.part.panel input[placeholder^="Filter"]:visible').fill("Cannot find module");
    await eventually(async () => expect(await code.text(".part.panel")).toContain("Cannot find module"));
    await stopped();
    renameSync(`${bundle}.away`, bundle);
    await code.answer("Restart");
    await code.openFile(join(repo.gitDir, "index"));
    await code.shows(firstLine(git("ls-files", "--stage")));
    expect(await code.notifications()).toEqual([]);
  });
});
