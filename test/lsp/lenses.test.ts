import { chmodSync, existsSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createRepo, HASHES, type TestRepo } from "../../fixtures/repo.ts";
import type { Form } from "../../server/protocol.ts";
import { type Client, pathOf } from "./client.ts";
import { DELIVERIES, gitLines, plainLines, startEditor, titled, twoCommits } from "./editor.ts";

const OPEN = ["Open blob", "Open file"];
const SAME = "Same as HEAD";

async function indexUri(client: Client, repo: TestRepo, form: Form = "listing"): Promise<string> {
  return (await client.view({ target: join(repo.gitDir, "index"), form })).uri;
}

/** The titles of the lenses on an index entry, less the two that open it. */
async function statusOf(client: Client, uri: string, path: string): Promise<string[]> {
  return (await client.lensesOn(uri, path)).map(({ title }) => title).filter((title) => !OPEN.includes(title));
}

describe.each(HASHES)("%s", (hash) => {
  test.each(["listing", "bytes"] as const)("entries of the %s form say what git status says", async (form) => {
    const repo = createRepo({ hash });
    const names = ["same", "staged", "edited", "both", "gone", "touched"];
    repo.commit("Start", Object.fromEntries(names.map((name) => [`${name}.txt`, `${name} 1\n`])));
    for (const name of ["staged", "both", "added"]) repo.write(`${name}.txt`, `${name} 2\n`);
    repo.git("add", ".");
    for (const name of ["edited", "both"]) repo.write(`${name}.txt`, `${name} 3\n`);
    rmSync(join(repo.dir, "gone.txt"));
    utimesSync(join(repo.dir, "touched.txt"), 1e9, 1e9);
    expect(gitLines(repo, "--no-optional-locks", "status", "--porcelain")).toEqual([
      "A  added.txt",
      "MM both.txt",
      " M edited.txt",
      " D gone.txt",
      "M  staged.txt",
    ]);

    const client = await startEditor(repo);
    const uri = await indexUri(client, repo, form);
    expect((await client.lensesOn(uri, "same.txt")).map(({ title }) => title)).toEqual([...OPEN, SAME]);
    expect(await statusOf(client, uri, "touched.txt")).toEqual([SAME]);
    expect(await statusOf(client, uri, "added.txt")).toEqual(["New: not in HEAD"]);
    expect(await statusOf(client, uri, "staged.txt")).toEqual(["Changed against HEAD"]);
    expect(await statusOf(client, uri, "edited.txt")).toEqual([SAME, "Changed in the work tree"]);
    expect(await statusOf(client, uri, "both.txt")).toEqual(["Changed against HEAD", "Changed in the work tree"]);
    expect(await statusOf(client, uri, "gone.txt")).toEqual([SAME, "Missing from the work tree"]);
  });
});

test.each(DELIVERIES)("lenses and code actions open the blob and the file: $delivery", async (options) => {
  const { repo } = twoCommits();
  repo.write("src/app.c", "not staged\n");
  const client = await startEditor(repo, options);
  const uri = await indexUri(client, repo);
  for (const commands of [await client.lensesOn(uri, "src/app.c"), await client.actionsOn(uri, "src/app.c")]) {
    await client.execute(titled(commands, "Open blob"));
    expect(await client.read(client.shown.pop()?.uri ?? "")).toBe("int watered;\n");
    await client.execute(titled(commands, "Open file"));
    expect(pathOf(client.shown.pop()?.uri ?? "")).toBe(join(repo.dir, "src", "app.c"));
  }
});

test.each(["listing", "bytes"] as const)("each stage of a conflict is named and opens its blob: %s", async (form) => {
  const repo = createRepo();
  repo.commit("Base", { f: "base\n" });
  repo.git("switch", "-qc", "other");
  repo.commit("Theirs", { f: "theirs\n" });
  repo.git("switch", "-q", "main");
  repo.commit("Ours", { f: "ours\n" });
  repo.gitWith({ allowFailure: true }, "merge", "other");
  const client = await startEditor(repo);
  const commands = (await client.lenses(await indexUri(client, repo, form))).flatMap(({ command }) => command ?? []);
  expect(commands.map(({ title }) => title).filter((title) => title.startsWith("Conflict"))).toEqual([
    "Conflict: base (stage 1)",
    "Conflict: ours (stage 2)",
    "Conflict: theirs (stage 3)",
  ]);
  const blobs = commands.filter(({ title }) => title === "Open blob").map((command) => client.execute(command));
  expect((await Promise.all(blobs)).map(({ text }) => text)).toEqual(["base\n", "ours\n", "theirs\n"]);
});

test("flags are named, and a skipped file is not missing", async () => {
  const repo = createRepo();
  repo.commit("Start", { "skipped.txt": "1\n", "assumed.txt": "2\n" });
  repo.write("intended.txt", "3\n");
  repo.git("add", "-N", "intended.txt");
  repo.git("update-index", "--skip-worktree", "skipped.txt");
  repo.git("update-index", "--assume-unchanged", "assumed.txt");
  rmSync(join(repo.dir, "skipped.txt"));
  const client = await startEditor(repo);
  const uri = await indexUri(client, repo);
  expect(await statusOf(client, uri, "intended.txt")).toContain("intent-to-add");
  expect(await statusOf(client, uri, "skipped.txt")).toEqual([SAME, "skip-worktree"]);
  expect(await statusOf(client, uri, "assumed.txt")).toEqual([SAME, "assume-valid"]);
});

test("before the first commit, every entry is new", async () => {
  const repo = createRepo();
  repo.write("first.txt", "x\n");
  repo.git("add", ".");
  const client = await startEditor(repo);
  expect(await statusOf(client, await indexUri(client, repo), "first.txt")).toEqual(["New: not in HEAD"]);
});

test.skipIf(process.platform === "win32")("symlinks and modes are judged as git judges them", async () => {
  const repo = createRepo();
  for (const name of ["kept.lnk", "moved.lnk"]) symlinkSync("run.sh", join(repo.dir, name));
  repo.write("run.sh", "true\n");
  repo.git("add", ".");
  repo.commit("Start");
  for (const [name, target] of Object.entries({ "kept.lnk": "run.sh", "moved.lnk": "other" })) {
    rmSync(join(repo.dir, name));
    symlinkSync(target, join(repo.dir, name));
  }
  chmodSync(join(repo.dir, "run.sh"), 0o755);
  expect(gitLines(repo, "--no-optional-locks", "status", "--porcelain")).toEqual([" M moved.lnk", " M run.sh"]);
  const client = await startEditor(repo);
  const uri = await indexUri(client, repo);
  expect(await statusOf(client, uri, "kept.lnk")).toEqual([SAME]);
  expect(await statusOf(client, uri, "moved.lnk")).toEqual([SAME, "Changed in the work tree"]);
  expect(await statusOf(client, uri, "run.sh")).toEqual([SAME, "Changed in the work tree"]);
  repo.git("config", "core.fileMode", "false");
  expect(await statusOf(client, uri, "run.sh")).toEqual([SAME]);
});

test.each<[string, (repo: TestRepo) => unknown]>([
  ["core.autocrlf", (repo) => repo.git("config", "core.autocrlf", "true")],
  ["an eol attribute", (repo) => repo.write(".gitattributes", "*.txt text eol=crlf\n")],
  ["an attribute in a subfolder", (repo) => repo.write("doc/.gitattributes", "*.txt text\n")],
  ["info/attributes", (repo) => repo.write(".git/info/attributes", "* text=auto\n")],
])("no change is claimed where %s converts line ends", async (_, configure) => {
  const repo = createRepo();
  configure(repo);
  repo.commit("Start", { "doc/dos.txt": "one\r\ntwo\r\n" });
  utimesSync(join(repo.dir, "doc", "dos.txt"), 1e9, 1e9);
  expect(repo.git("--no-optional-locks", "status", "--porcelain", "doc/dos.txt")).toBe("");
  const client = await startEditor(repo);
  const status = await statusOf(client, await indexUri(client, repo), "doc/dos.txt");
  expect(status).toContain(SAME);
  expect(status).not.toContain("Changed in the work tree");
});

test("in .gitattributes, only ASCII spaces end a pattern", async () => {
  const repo = createRepo();
  repo.commit("First", { ".gitattributes": "a\u3000b ident\n", "a\u3000b": "$Id$\n" });
  expect(repo.git("check-attr", "ident", "a\u3000b")).toMatch(/: set$/);
  repo.write("a\u3000b", "$Id: expanded $\n");
  const client = await startEditor(repo);
  const { uri } = await client.view({ target: ".git/index" });
  const lenses = await client.lensesOn(uri, repo.git("rev-parse", "HEAD:a\u3000b"));
  expect(lenses.map(({ title }) => title)).toContain("May differ in the work tree: $Id$ is expanded");
});

test("a filter is not run, so its file only may differ", async () => {
  const repo = createRepo();
  repo.git("config", "filter.upper.clean", "tr a-z A-Z");
  repo.commit("Start", { ".gitattributes": "*.up filter=upper\n", "word.up": "quiet\n" });
  repo.git("config", "filter.upper.clean", "echo > filter-ran");
  utimesSync(join(repo.dir, "word.up"), 1e9, 1e9);
  const client = await startEditor(repo);
  const status = await statusOf(client, await indexUri(client, repo), "word.up");
  expect(status).toEqual([SAME, expect.stringMatching(/^May differ in the work tree: /)]);
  expect(existsSync(join(repo.dir, "filter-ran"))).toBe(false);
});

test("a sparse folder is one entry that leads to its tree", async () => {
  const repo = createRepo();
  repo.commit("Start", { "a/f": "1\n", "b/f": "2\n" });
  repo.git("sparse-checkout", "set", "--sparse-index", "a");
  const client = await startEditor(repo);
  const uri = await indexUri(client, repo);
  const lenses = await client.lensesOn(uri, "\tb/");
  expect(lenses.map(({ title }) => title)).toEqual(expect.arrayContaining([SAME, "skip-worktree"]));
  const { text } = await client.execute(titled(lenses, /^Open (tree|blob)/));
  expect(plainLines(text)).toEqual(gitLines(repo, "cat-file", "-p", "HEAD:b"));
});
