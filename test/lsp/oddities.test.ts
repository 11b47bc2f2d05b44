import { execFileSync } from "node:child_process";
import { renameSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { oneCommit, withHistory } from "../../fixtures/scenarios.ts";
import { EVENTUALLY, hoverOnWord, startEditor, writeObject } from "./editor.ts";

function clone(source: TestRepo, ...options: string[]): TestRepo {
  const dir = tempDir();
  source.git("config", "uploadpack.allowFilter", "true");
  source.git("clone", ...options, pathToFileURL(source.dir).href, dir);
  return repoAt(dir);
}

test("an unknown extension gets one message for all worktrees, and the repository opens", async () => {
  const repo = oneCommit();
  const [head, linked] = [repo.git("rev-parse", "HEAD"), { dir: join(tempDir(), "linked") }];
  repo.git("worktree", "add", linked.dir);
  const client = await startEditor(repo);
  await client.view();
  expect(client.messages).toEqual([]);
  repo.write(".git/config", "[core]\nrepositoryformatversion = 1\n[extensions]\nfuture = true\n");
  for (const each of [repo, linked, repo]) expect(await hoverOnWord(client, each, head)).toContain("First commit");
  await client.view();
  expect(client.messages.splice(0)).toEqual([expect.stringContaining("extensions.future, which is not known")]);
});

test("refs in the folder that extensions.refStorage names are watched", async () => {
  const [repo, store] = [oneCommit(), tempDir()];
  const head = repo.git("rev-parse", "HEAD");
  renameSync(join(repo.gitDir, "refs"), join(store, "refs"));
  repo.write(join(store, "HEAD"), "ref: refs/heads/main\n");
  repo.write(".git/config", `[core]\nrepositoryformatversion = 1\n[extensions]\nrefStorage = files://${store}\n`);
  const client = await startEditor(repo, { textDocumentContent: true });
  const uri = await client.open((await client.view({ view: "refs" })).uri);
  repo.write(join(store, "refs/heads/new"), `${head}\n`);
  await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
});

test("what a shallow or a partial clone lacks is explained wherever it is met", async () => {
  const origin = withHistory();
  const id = (name: string) => origin.git("rev-parse", name);
  const shallow = clone(origin, "--depth=1");
  const client = await startEditor(shallow);
  expect(await hoverOnWord(client, shallow, id("HEAD"))).toContain("cut off by the shallow clone");
  const commit = await client.view({ target: "HEAD" });
  expect(commit.text).toContain("The shallow clone cuts history off here");
  expect(await client.hoverOn(commit.uri, id("HEAD^2"))).toContain("cut off by the shallow clone");
  for (const target of ["HEAD~", id("HEAD~"), `${id("HEAD~")}:README.md`])
    await expect(client.view({ target })).rejects.toThrow("cut off by the shallow clone");

  for (const [filter, holder, missing] of [
    ["blob:none", "HEAD^{tree}", "HEAD:README.md"],
    ["tree:0", "HEAD", "HEAD^{tree}"],
  ] as const) {
    const uri = pathToFileURL(clone(origin, `--filter=${filter}`, "--no-checkout").dir).href;
    const view = await client.view({ uri, target: holder });
    expect(await client.hoverOn(view.uri, id(missing))).toContain("promised by the remote");
    await expect(client.view({ uri, target: "HEAD:src/main.c" })).rejects.toThrow("promised by the remote");
  }
});

test("a submodule's commit is explained in a tree, in a revision and in text, with or without an index", async () => {
  const [repo, inner] = [oneCommit(), withHistory()];
  const [current, older] = [inner.git("rev-parse", "HEAD"), inner.git("rev-parse", "HEAD~")];
  repo.git("submodule", "add", inner.dir, "module");
  repo.commit("Add a submodule");
  const bare = clone(repo, "--bare");
  const client = await startEditor(bare);
  const tree = await client.view({ target: "HEAD^{tree}" });
  expect(await client.hoverOn(tree.uri, current)).toContain("commit, so it is stored in the submodule");
  expect(await client.linkTexts(tree.uri)).not.toContain(current);
  const bytes = await client.view({ target: "HEAD^{tree}", form: "bytes" });
  expect(await client.hoverOn(bytes.uri, "Submodule commit")).toContain("stored in the submodule");
  for (const target of ["HEAD:module", "HEAD:module/README.md", current])
    await expect(client.view({ target })).rejects.toThrow("is a submodule's commit");
  await expect(client.view({ uri: pathToFileURL(repo.dir).href, target: older })).rejects.toThrow(
    join(repo.gitDir, "modules", "module"),
  );
});

test("the signatures of a signed merge of a signed tag are headers, not message", async () => {
  const repo = oneCommit();
  const key = join(tempDir(), "key");
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", key]);
  repo.git("config", "gpg.format", "ssh");
  repo.git("config", "user.signingKey", key);
  repo.git("switch", "-c", "topic");
  repo.commit("On a topic");
  repo.git("tag", "-s", "v", "-m", "Words of the tag");
  repo.git("switch", "main");
  repo.git("merge", "--no-ff", "-S", "-m", "Signed merge", "v");
  const stored = repo.gitBytes("cat-file", "-p", "HEAD").toString();
  expect(stored).toMatch(/^mergetag .*^gpgsig /ms);
  const client = await startEditor(repo, { markup: "plaintext" });
  const hover = await hoverOnWord(client, repo, repo.git("rev-parse", "HEAD"));
  expect(hover).toMatch(/^Signed merge/);
  expect(hover).toContain(`Parents: ${repo.git("log", "-1", "--format=%P").replace(" ", ", ")}`);
  expect(hover).not.toMatch(/SIGNATURE|Words of the tag/);
  const view = await client.view({ target: "HEAD" });
  expect(view.text).toContain(stored);
  expect(await client.hoverOn(view.uri, "mergetag")).toContain("signed tag that this commit merged");
});

test("odd dates and people hide nothing, and a tag needs no tagger", async () => {
  const repo = oneCommit();
  const [head, tree] = [repo.git("rev-parse", "HEAD"), repo.git("rev-parse", "HEAD^{tree}")];
  const client = await startEditor(repo, { markup: "plaintext" });
  const hoverOfAuthor = async (author: string) => {
    const text = `tree ${tree}\nparent ${head}\nauthor ${author}\ncommitter <> 1 +0000\n\nOdd\n`;
    const id = writeObject(repo, text, "commit");
    const hover = await hoverOnWord(client, repo, id);
    expect(hover).toContain(`Parent: ${head}\nTree: ${tree}`);
    return { id, hover };
  };
  for (const zone of [" +1400", " -0030", " -0000", " +051800", "+0100", " +0100 more"]) {
    const { id, hover } = await hoverOfAuthor(` <> 1700000000${zone}`);
    const local = repo.git("log", "-1", "--format=%ai", id).slice(0, 19);
    expect(hover).toContain(`${local} ${/[+-]\d+/.exec(zone)}`);
  }
  for (const when of ["never", "-5 +0000", `${"9".repeat(30)} +0000`, "1700000000"])
    expect((await hoverOfAuthor(`A <a> ${when}`)).hover).toContain(when);
  const tag = writeObject(repo, `object ${head}\ntype commit\ntag old\n\nFrom 2005\n`, "tag");
  expect(await hoverOnWord(client, repo, tag)).toMatch(
    new RegExp(`^Tag old\n.*Target: commit ${head}.*From 2005`, "s"),
  );
});
