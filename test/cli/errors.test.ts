import { readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { BINARY, loosePath, oneCommit, onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { allObjects, catFile, lsFiles, showRef, verifyPack } from "./oracle.ts";
import { dataLines, expectPlain, hexColumn, refuse } from "./output.ts";

describe("status 2, with a message that names the cause", () => {
  const repo = oneCommit();
  repo.write("foreign.bin", BINARY);

  test.each([
    [["frobnicate"], "frobnicate"],
    [["show", "--frobnicate"], "--frobnicate"],
    [["refs", "--page", "0"], "page"],
    [["refs", "--page", "two"], "page"],
    [["-C", "nowhere", "refs"], "nowhere"],
    [["show", "no-such-ref"], "no-such-ref"],
    [["show", "./no-such-file"], "no-such-file"],
    [["show", "1".repeat(40)], "1111111"],
    [["show", "foreign.bin"], "foreign.bin"],
  ])("gitfiles %j", (args, cause) => expect(refuse(repo, ...args)).toContain(cause));

  test.each([["show"], ["show", "HEAD"], ["refs"], ["objects"]])("%s %s outside a repository", (...args) => {
    expect(refuse(repoAt(tempDir()), ...args)).toMatch(/repository/i);
  });
});

/** Cuts a file short, and returns what is left. Git's files may be read-only, so it is replaced. */
function cut(repo: TestRepo, file: string, length: number): Buffer {
  const rest = readFileSync(file).subarray(0, length);
  rmSync(file);
  repo.write(file, rest);
  return rest;
}

/** Standard output of a command that must find damage in `file` and say so. */
function damaged(repo: TestRepo, file: string, ...args: string[]): string {
  const { status, stderr, text } = repo.gitfiles(...args);
  expect(status, stderr).toBe(1);
  expect(stderr).toContain(basename(file));
  expect(stderr).not.toMatch(/^\s+at .*:\d+/m);
  return text;
}

describe("status 1, with all that could be read", () => {
  test("an index cut inside its second entry", () => {
    const repo = oneCommit();
    const index = join(repo.gitDir, "index");
    const [first] = dataLines(lsFiles(repo).toString());
    const rest = cut(repo, index, 120);
    expect(damaged(repo, index, "show", index, "--plain")).toBe(`${first}\n`);
    expect(hexColumn(damaged(repo, index, "show", index, "--bytes"))).toEqual(rest);
  });

  test("a cut loose object, which hides no other", () => {
    const repo = withHistory();
    const [whole, others] = [catFile(repo, "HEAD:story.txt").toString(), catFile(repo, "HEAD")];
    const file = loosePath(repo, repo.git("rev-parse", "HEAD:story.txt"));
    cut(repo, file, -100);
    const start = damaged(repo, file, "show", "HEAD:story.txt", "--plain");
    expect(start).not.toBe("");
    expect(whole.slice(0, start.length)).toBe(start);
    expectPlain(repo, ["show", "HEAD"], others);
  });

  test("a cut pack", () => {
    const repo = withHistory();
    repo.git("repack", "-ad");
    const { pack } = onlyPack(repo);
    const [first] = dataLines(verifyPack(repo, pack).toString());
    cut(repo, pack, 600);
    expect(dataLines(damaged(repo, pack, "show", pack, "--plain"))[0]).toBe(first);
  });

  test("a cut idx, which hides no loose object", () => {
    const repo = oneCommit();
    repo.git("repack", "-a");
    const { idx } = onlyPack(repo);
    const objects = allObjects(repo).toString();
    cut(repo, idx, 1050);
    damaged(repo, idx, "show", idx);
    expect(damaged(repo, idx, "objects", "--plain")).toBe(objects);
  });

  test("a ref that holds no id, which hides no other", () => {
    const repo = oneCommit();
    const refs = showRef(repo).toString();
    repo.write(".git/refs/heads/broken", "not an id\n");
    expect(damaged(repo, "broken", "refs", "--plain")).toBe(refs);
  });
});
