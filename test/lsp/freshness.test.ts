import { readdirSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { HASHES, repoAt, tempDir } from "../../fixtures/repo.ts";
import { type Client, fileUri } from "./client.ts";
import {
  EVENTUALLY,
  gitLines,
  hoverOnWord,
  plainLines,
  repack,
  startEditor,
  twoCommits,
  writeObject,
} from "./editor.ts";

/** Opens a view, and lets the server take that in before the repository changes. */
async function openView(client: Client, params: Parameters<Client["view"]>[0]): Promise<string> {
  const uri = await client.open((await client.view(params)).uri);
  await client.lenses(uri);
  return uri;
}

describe.each(HASHES)("%s", (hash) => {
  test("a hover right after git commit knows the commit and the moved branch", async () => {
    const { repo } = twoCommits(hash);
    const client = await startEditor(repo);
    const head = await client.open(fileUri(repo.gitDir, "HEAD"));
    for (let round = 0; round < 5; round++) {
      const commit = repo.commit(`Round ${round}`, { f: `${round}\n` });
      expect(await client.hoverOn(head, "refs/heads/main")).toContain(`Round ${round}`);
      expect(await hoverOnWord(client, repo, commit.slice(0, 7))).toMatch(new RegExp(`Round ${round}.*main`, "s"));
    }
  });

  test("a hover right after git gc or git repack names the new pack", async () => {
    const { repo, first } = twoCommits(hash);
    const client = await startEditor(repo);
    expect(await hoverOnWord(client, repo, first)).toMatch(/loose/i);
    for (const command of ["gc -q", "repack -adq", "gc -q --aggressive"]) {
      const commit = repo.commit(`Before ${command}`, { f: command });
      repo.git(...command.split(" "));
      const pack = readdirSync(join(repo.gitDir, "objects", "pack")).find((name) => name.endsWith(".pack"));
      expect(await hoverOnWord(client, repo, first)).toContain(pack?.slice(0, 12));
      expect(await hoverOnWord(client, repo, commit)).toMatch(/Before.*main/s);
    }
  });
});

test("an object is gone right after git prunes it, loose or packed, and back once written", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo);
  const blob = writeObject(repo, "short-lived\n");
  expect(await hoverOnWord(client, repo, blob)).toContain("short-lived");
  repo.git("prune", "--expire=now");
  expect(await hoverOnWord(client, repo, blob)).toBeUndefined();
  await expect(client.view({ target: blob })).rejects.toThrow(blob.slice(0, 7));

  repo.git("tag", "keep", writeObject(repo, "short-lived\n"));
  repack(repo);
  expect(await hoverOnWord(client, repo, blob)).toContain("short-lived");
  repo.git("tag", "-d", "keep");
  repo.git("gc", "-q", "--prune=now");
  expect(await hoverOnWord(client, repo, blob)).toBeUndefined();
});

test("refs are right after each change, even one that keeps the file's size", async () => {
  const { repo, first, second } = twoCommits();
  const client = await startEditor(repo);
  const { uri } = await client.view({ view: "refs" });
  const commands = ["switch -qc x", "switch -qc y", `branch -f x ${first}`, "pack-refs --all", `branch -f x ${second}`];
  for (const command of [...commands, "pack-refs --all", "branch -D x", "branch deep/er/z", "tag -d v1"]) {
    repo.git(...command.split(" "));
    expect(plainLines(await client.read(uri)), command).toEqual(gitLines(repo, "show-ref", "--head", "--dereference"));
  }
});

test("an open index view and its lenses are refreshed after git add and git commit", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo);
  const uri = await openView(client, { target: ".git/index" });
  repo.write("new.txt", "x\n");
  repo.git("add", "new.txt");
  await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
  await expect.poll(() => client.lensRefreshes, EVENTUALLY).toBeGreaterThan(0);
  await client.change(uri, await client.read(uri));
  expect(plainLines(await client.text(uri))).toEqual(gitLines(repo, "ls-files", "--stage"));
  expect((await client.lensesOn(uri, "new.txt")).at(-1)?.title).toBe("New: not in HEAD");

  client.lensRefreshes = 0;
  repo.commit("Add it");
  await expect.poll(() => client.lensRefreshes, EVENTUALLY).toBeGreaterThan(0);
  expect((await client.lensesOn(uri, "new.txt")).at(-1)?.title).toBe("Same as HEAD");
});

test("each change of refs refreshes an open view, in new folders too", async () => {
  const { repo, first } = twoCommits();
  const client = await startEditor(repo);
  const uri = await openView(client, { view: "refs" });
  for (const command of ["switch -qc x", "switch -qc y", "tag a/b/c", "tag a/b/d", `tag -f a/b/c ${first}`]) {
    client.refreshes.length = 0;
    repo.git(...command.split(" "));
    await expect.poll(() => client.refreshes, { ...EVENTUALLY, message: command }).toContain(uri);
    await client.change(uri, await client.read(uri));
  }
});

test("a new loose object refreshes the list of all objects", async () => {
  const { repo, blob } = twoCommits();
  const client = await startEditor(repo);
  const uri = await openView(client, { view: "objects" });
  expect(writeObject(repo, "in a new folder\n").slice(0, 2)).not.toBe(blob.slice(0, 2));
  await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
});

test("a worktree's views follow both its own git folder and the common one", async () => {
  const { repo } = twoCommits();
  const dir = join(tempDir(), "linked");
  repo.git("worktree", "add", "-q", dir);
  const linked = repoAt(dir);
  const client = await startEditor(linked);
  const refs = await openView(client, { view: "refs" });
  const index = await openView(client, { target: join(repo.gitDir, "worktrees", "linked", "index") });
  repo.git("tag", "shared");
  await expect.poll(() => client.refreshes, EVENTUALLY).toContain(refs);
  linked.git("rm", "-q", "README.md");
  await expect.poll(() => client.refreshes, EVENTUALLY).toContain(index);
});

test("an open cached file is rewritten", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo, { textDocumentContent: false });
  const uri = await openView(client, { view: "refs" });
  repo.git("branch", "topic");
  await expect
    .poll(async () => plainLines(await client.read(uri)), EVENTUALLY)
    .toEqual(gitLines(repo, "show-ref", "--head", "--dereference"));
  expect(client.refreshes).toEqual([]);
});

test("locks, cookies and the work tree cause no refresh", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo);
  const uri = await openView(client, { target: ".git/index" });
  const noise = [".git/index.lock", ".git/refs/heads/main.lock", ".git/.watchman-cookie-1", "untracked.txt"];
  for (let round = 0; round < 10; round++) {
    for (const name of noise) writeFileSync(join(repo.dir, name), "");
    await sleep(10);
    for (const name of noise) rmSync(join(repo.dir, name));
  }
  // Silence has no event to wait for. A slow machine can only make this pass, never fail.
  await sleep(600);
  expect({ views: client.refreshes, lenses: client.lensRefreshes }).toEqual({ views: [], lenses: 0 });
  repo.git("rm", "-q", "README.md");
  await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
});

test.runIf(process.platform === "linux")("no pack stays open while idle", async () => {
  const { repo, second } = twoCommits();
  const { pack, idx } = repack(repo);
  const client = await startEditor(repo);
  expect(await hoverOnWord(client, repo, second)).toContain("Water the plant");
  for (const target of [pack, idx]) await openView(client, { target });
  const descriptors = `/proc/${client.process.pid}/fd`;
  const openPacks = () =>
    readdirSync(descriptors)
      .map((name) => readlinkSync(join(descriptors, name)))
      .filter((path) => path.includes("/objects/pack/"));
  await expect.poll(openPacks, EVENTUALLY).toEqual([]);
  expect(await hoverOnWord(client, repo, second)).toContain("Water the plant");
});
