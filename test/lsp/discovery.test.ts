import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createRepo, HASHES, type RepoOptions, repoAt, tempDir } from "../../fixtures/repo.ts";
import { type Client, fileUri, pathOf } from "./client.ts";
import { gitLines, hoverOnWord, plainLines, startEditor, twoCommits } from "./editor.ts";

function repoWithBranch(branch: string, hash: RepoOptions["hash"] = "sha1") {
  const repo = createRepo({ hash });
  const commit = repo.commit(`Start ${branch}`, { [`${branch}.txt`]: `${branch}\n` });
  repo.git("branch", branch);
  return { repo, commit };
}

const refNames = async (client: Client) => (await client.symbols("")).map(({ name }) => name).join(" ");

test("each file answers from its own repository, and the first folder is the default", async () => {
  const [apple, pear] = [repoWithBranch("apple"), repoWithBranch("pear", "sha256")];
  const client = await startEditor(undefined, { folders: [apple.repo.dir, pear.repo.dir] });
  expect(await hoverOnWord(client, apple.repo, apple.commit)).toContain("Start apple");
  expect(await hoverOnWord(client, pear.repo, pear.commit)).toContain("Start pear");
  expect(await hoverOnWord(client, pear.repo, apple.commit)).toBeUndefined();
  expect((await client.view({ target: "HEAD" })).text).toContain("Start apple");
  expect((await client.view({ target: "HEAD", uri: fileUri(pear.repo.dir, "pear.txt") })).text).toContain("Start pear");
  expect(await refNames(client)).toMatch(/apple.*pear|pear.*apple/);
});

test("workspace folders can be added and removed", async () => {
  const [apple, pear] = [repoWithBranch("apple"), repoWithBranch("pear")];
  const client = await startEditor(apple.repo);
  expect(client.capabilities.workspace?.workspaceFolders?.changeNotifications).toBeTruthy();
  expect(await refNames(client)).not.toContain("pear");
  await client.changeFolders({ added: [pear.repo.dir] });
  expect(await refNames(client)).toContain("pear");
  await client.changeFolders({ removed: [apple.repo.dir] });
  expect(await refNames(client)).not.toContain("apple");
  expect((await client.view({ target: "HEAD" })).text).toContain("Start pear");
});

test("a repository is found from a subfolder, and from a file outside the workspace", async () => {
  const { repo, second } = twoCommits();
  const outside = repoWithBranch("apple");
  const client = await startEditor({ dir: join(repo.dir, "src") });
  expect((await client.view({ target: "README.md" })).text).toBe("first line\nsecond line\n");
  expect(await hoverOnWord(client, { dir: join(repo.dir, "src") }, second)).toContain("Water the plant");
  expect(await hoverOnWord(client, outside.repo, outside.commit)).toContain("Start apple");
});

test("git init after the start is noticed, and so is a new repository in its place", async () => {
  const dir = tempDir();
  const client = await startEditor({ dir });
  await expect(client.view()).rejects.toThrow(/repository/);
  expect(await hoverOnWord(client, { dir }, "1234567")).toBeUndefined();
  for (const hash of HASHES) {
    rmSync(join(dir, ".git"), { recursive: true, force: true });
    repoAt(dir).git("init", "-q", `--object-format=${hash}`, dir);
    const commit = repoAt(dir).commit(`Born as ${hash}`, { f: "x\n" });
    expect(await hoverOnWord(client, { dir }, commit)).toContain(`Born as ${hash}`);
    expect((await client.view({ target: "HEAD" })).text).toContain(`Born as ${hash}`);
  }
});

test("git init inside a known repository takes over its files", async () => {
  const { repo, second } = twoCommits();
  const dir = join(repo.dir, "src");
  const client = await startEditor(repo);
  expect(await hoverOnWord(client, { dir }, second)).toContain("Water the plant");
  repo.git("init", "-q", dir);
  const inner = repoAt(dir).commit("Nested", { f: "x\n" });
  expect(await hoverOnWord(client, { dir }, inner)).toContain("Nested");
});

test.each(HASHES)("a linked worktree has its own HEAD and index, and shares the rest: %s", async (hash) => {
  const { repo, first } = twoCommits(hash);
  const dir = join(tempDir(), "linked");
  repo.git("worktree", "add", "-q", "-b", "side", dir, first);
  const linked = repoAt(dir);
  linked.commit("On the side", { "side.txt": "x\n" });
  const client = await startEditor(undefined, { folders: [dir, repo.dir] });
  for (const each of [linked, repo]) {
    const uri = fileUri(each.dir, "README.md");
    expect(plainLines((await client.view({ uri, view: "refs" })).text)).toEqual(
      gitLines(each, "show-ref", "--head", "--dereference"),
    );
    const index = await client.execute({ command: "gitfiles.parseIndex", arguments: [{ uri, form: "listing" }] });
    expect(plainLines(index.text)).toEqual(gitLines(each, "ls-files", "--stage"));
  }
  const gitDir = linked.git("rev-parse", "--absolute-git-dir");
  const head = await client.open(fileUri(gitDir, "HEAD"));
  const branch = await client.definitionOn(head, "refs/heads/side");
  expect(pathOf(branch.uri)).toBe(join(repo.gitDir, "refs", "heads", "side"));
  const { uri } = await client.view({ target: join(gitDir, "index") });
  expect(await client.lensesOn(uri, "side.txt")).toMatchObject([
    { title: "Open blob" },
    { title: "Open file", arguments: [{ uri: fileUri(dir, "side.txt") }] },
    { title: "Same as HEAD" },
  ]);
});

test("a submodule is a repository of its own, behind a relative .git file", async () => {
  const { repo, second } = twoCommits();
  const library = repoWithBranch("apple");
  repo.git("submodule", "add", "-q", library.repo.dir, "lib");
  repo.commit("Add the library");
  const dir = join(repo.dir, "lib");
  expect(readFileSync(join(dir, ".git"), "utf8")).toMatch(/^gitdir: \.\./);
  const client = await startEditor(repo);
  expect(await hoverOnWord(client, { dir }, library.commit)).toContain("Start apple");
  expect(await hoverOnWord(client, { dir }, second)).toBeUndefined();
  const inner = await client.view({ target: join(repo.gitDir, "modules", "lib", "index") });
  expect(await client.lensesOn(inner.uri, "apple.txt")).toMatchObject([
    { title: "Open blob" },
    { title: "Open file", arguments: [{ uri: fileUri(dir, "apple.txt") }] },
    { title: "Same as HEAD" },
  ]);
  const outer = await client.view({ target: ".git/index" });
  const titles = (await client.lensesOn(outer.uri, "\tlib")).map(({ title }) => title);
  expect(titles).toContain("Same as HEAD");
  expect(titles.join()).not.toMatch(/Changed|Missing/);
});

test.each(HASHES)("a bare repository opens, and says that it has no index: %s", async (hash) => {
  const { repo } = twoCommits(hash);
  const dir = join(tempDir(), "bare.git");
  repo.git("clone", "-q", "--bare", ".", dir);
  const client = await startEditor({ dir });
  expect(await client.hoverOn(await client.open(fileUri(dir, "HEAD")), "refs/heads/main")).toContain("Water the plant");
  expect((await client.view()).text).toMatch(/\bbare\b(?!\.git)/i);
  expect((await client.view({ target: "HEAD:src/app.c" })).text).toBe("int watered;\n");
  await expect(client.request("gitfiles/parseIndex", {})).rejects.toThrow(/index/);
});

test("a separate git dir is followed", async () => {
  const { repo, second } = twoCommits();
  repo.git("init", "-q", "--separate-git-dir", join(tempDir(), "elsewhere"));
  expect(await hoverOnWord(await startEditor(repo), repo, second)).toContain("Water the plant");
});

test("an object of an alternate says which store holds it", async () => {
  const { repo, second } = twoCommits();
  const dir = join(tempDir(), "borrower");
  repo.git("clone", "-q", "--shared", ".", dir);
  const hover = await hoverOnWord(await startEditor({ dir }), { dir }, second);
  expect(hover).toContain("Water the plant");
  expect(hover).toContain(join(repo.gitDir, "objects"));
});
