import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempDir } from "../../fixtures/repo.ts";
import { fileUri } from "./client.ts";
import { gitLines, hexColumn, hoverOnWord, plainLines, repack, startEditor, twoCommits } from "./editor.ts";

const REQUEST_FAILED = -32803;
const INVALID_PARAMS = -32602;

const failure = (cause: RegExp) => ({ code: REQUEST_FAILED, message: expect.stringMatching(cause) });

/** Replaces rather than overwrites, since git makes objects and packs read-only. */
function cut(path: string, length: number): Buffer {
  const kept = readFileSync(path).subarray(0, length);
  rmSync(path);
  writeFileSync(path, kept);
  return kept;
}

test.each([
  ["a folder that is no repository", () => ({ dir: tempDir() })],
  ["no folder", () => undefined],
])("with %s, views fail and the rest is empty", async (_, workspace) => {
  const client = await startEditor(workspace());
  await expect(client.view()).rejects.toMatchObject(failure(/repository/));
  await expect(client.request("gitfiles/parseIndex", {})).rejects.toMatchObject(failure(/repository/));
  const uri = await client.open(fileUri(tempDir(), "notes.txt"), "1234567");
  expect(await client.hoverOn(uri, "1234567")).toBeUndefined();
  expect([await client.links(uri), await client.lenses(uri), await client.symbols("")]).toEqual([[], [], []]);
});

test("a target that cannot be shown fails with its cause, and the server goes on", async () => {
  const { repo, second } = twoCommits();
  repo.write("photo.png", "\x89PNG not git's");
  const client = await startEditor(repo);
  const cases: [string, object, RegExp][] = [
    ["view", { target: "deadbeef" }, /deadbeef/],
    ["view", { target: "1".repeat(40) }, /1111111/],
    ["view", { target: "no-such-branch" }, /no-such-branch/],
    ["view", { target: "HEAD~9" }, /parent|HEAD~9/],
    ["view", { target: "HEAD:no/such" }, /no\/such/],
    ["view", { target: "./missing" }, /missing/],
    ["view", { target: "./photo.png" }, /photo\.png/],
    ["view", { target: "HEAD", page: 99 }, /page/i],
    ["view", { target: "gitfiles:/nonsense" }, /nonsense/],
    ["parseIndex", { target: "./photo.png" }, /photo\.png/],
    ["showPack", { target: ".git/index" }, /pack/],
    ["showPackIndex", { target: "./missing.idx" }, /missing/],
    ["catFile", { target: "photo.png" }, /photo\.png/],
  ];
  for (const [name, params, cause] of cases) {
    const outcome = await client.request(`gitfiles/${name}`, params).catch((error: unknown) => error);
    expect.soft(outcome, `${name} ${JSON.stringify(params)}`).toMatchObject(failure(cause));
  }
  expect(await hoverOnWord(client, repo, second)).toContain("Water the plant");
});

test("parameters of the wrong shape are refused by name", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo);
  const wrong = [
    { view: "nope" },
    { form: "nope" },
    { page: 0 },
    { page: 1.5 },
    { page: "2" },
    { target: 7 },
    { uri: 7 },
  ];
  for (const params of wrong) {
    const outcome = await client.request("gitfiles/view", params).catch((error: unknown) => error);
    expect.soft(outcome, JSON.stringify(params)).toMatchObject({
      code: expect.toBeOneOf([REQUEST_FAILED, INVALID_PARAMS]),
      message: expect.stringMatching(new RegExp(Object.keys(params).join(), "i")),
    });
  }
  await expect(client.execute({ command: "gitfiles.nope" })).rejects.toThrow("gitfiles.nope");
  expect((await client.view({ target: "HEAD" })).text).toContain("Water the plant");
});

test("unknown documents and positions past the end get empty answers", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo);
  const { uri: view } = await client.view({ target: "HEAD" });
  const untitled = await client.open("untitled:Untitled-1", "text");
  for (const uri of [
    view,
    untitled,
    fileUri(repo.dir, "missing.txt"),
    fileUri(repo.dir, "src"),
    "gitfiles:/nonsense",
  ]) {
    expect(await client.hover(uri, { line: 9999, character: 9999 }), uri).toBeNull();
    expect(await client.definitions(uri, { line: 9999, character: 0 }), uri).toEqual([]);
  }
});

test("a cut index shows what can be read, and hides nothing else", async () => {
  const { repo, blob } = twoCommits();
  const [firstEntry] = gitLines(repo, "ls-files", "--stage");
  const kept = cut(join(repo.gitDir, "index"), 120);
  const client = await startEditor(repo);
  const listing = await client.view({ target: ".git/index" });
  expect(plainLines(listing.text)).toEqual([firstEntry]);
  expect(listing.text).toMatch(/ends at byte 120/);
  expect(hexColumn((await client.view({ target: ".git/index", form: "bytes" })).text)).toBe(kept.toString("hex"));
  expect(await hoverOnWord(client, repo, blob)).toContain("first line");
});

test.each(["pack", "idx"] as const)("a cut %s has a view, and hides no loose object", async (kind) => {
  const { repo } = twoCommits();
  const target = repack(repo)[kind];
  const loose = repo.commit("Still here", { f: "x\n" });
  cut(target, 200);
  const client = await startEditor(repo);
  expect((await client.view({ target })).text).toMatch(/ends at|cut|damage/i);
  expect(await hoverOnWord(client, repo, loose.slice(0, 7))).toContain("Still here");
});

test("a cut loose object says so in its hover, and hides no other", async () => {
  const { repo, first, second } = twoCommits();
  cut(join(repo.gitDir, "objects", first.slice(0, 2), first.slice(2)), 30);
  const client = await startEditor(repo);
  expect(await hoverOnWord(client, repo, first)).toMatch(/ends|cut|damage/i);
  expect(await hoverOnWord(client, repo, second)).toContain("Water the plant");
});

test("a broken ref hides no other", async () => {
  const { repo } = twoCommits();
  const good = gitLines(repo, "show-ref", "--head", "--dereference");
  repo.write(".git/refs/heads/garbage", "not an id\n");
  repo.write(".git/refs/heads/loop", "ref: refs/heads/loop\n");
  const client = await startEditor(repo);
  expect(plainLines((await client.view({ view: "refs" })).text)).toEqual(good);
  await expect(client.view({ target: "loop" })).rejects.toMatchObject(failure(/loop/));
});

test("the server outlives its repository", async () => {
  const [doomed, other] = [twoCommits(), twoCommits()];
  const client = await startEditor(doomed.repo);
  await client.open((await client.view({ view: "refs" })).uri);
  rmSync(doomed.repo.gitDir, { recursive: true });
  await expect(client.view({ target: "HEAD" })).rejects.toMatchObject(failure(/repository/));
  expect(await hoverOnWord(client, other.repo, other.second)).toContain("Water the plant");
  expect(await client.stop()).toBe(0);
});
