import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { repoAt, tempDir } from "../../fixtures/repo.ts";
import { conflictedMerge, loosePath, onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { json, succeed } from "./output.ts";

const overview = (repo) => succeed(repo, "show").toString();
const rowOf = (text, label) => new RegExp(`^${label} +(.*)$`, "m").exec(text)?.[1];

test("counts and sizes are git's, and each file of .git has a line", () => {
  const repo = withHistory();
  repo.git("gc", "--quiet");
  const blob = repo.gitWith({ input: "loose" }, "hash-object", "-w", "--stdin").toString().trim();
  const text = overview(repo);
  expect(rowOf(text, "Objects")).toBe(
    `1 loose, ${/in-pack: (\d+)/.exec(repo.git("count-objects", "-v"))[1]} packed; the largest`,
  );
  const packed = (statSync(onlyPack(repo).pack).size / 1024).toFixed(1);
  expect(rowOf(text, "Size")).toBe(`${statSync(loosePath(repo, blob)).size} bytes loose, ${packed} KiB in 1 pack`);
  for (const name of readdirSync(repo.gitDir)) expect(text).toMatch(new RegExp(`  ${name}/? +\\w.*\\.$`, "m"));
});

test("each link of the overview opens", () => {
  const repo = withHistory();
  const { text, links } = json(repo, "show");
  const titles = ["the largest", "the picture"].map((words) => {
    const { target } = links.find(({ range }) =>
      text.split("\n")[range.start.line].startsWith(words, range.start.character),
    );
    return json(repo, "show", target).title;
  });
  expect(titles).toEqual([json(repo, "largest").title, json(repo, "graph").title]);
});

test("an operation under way is named", () => {
  const repo = conflictedMerge();
  expect(rowOf(overview(repo), "Under way")).toContain(
    `A merge is under way: MERGE_HEAD names ${repo.git("rev-parse", "--short=12", "other")}`,
  );
  repo.git("merge", "--abort");
  expect(rowOf(overview(repo), "Under way")).toBeUndefined();
  for (const name of ["rebase", "cherry-pick"]) {
    repo.gitWith({ allowFailure: true }, name, "other");
    expect(rowOf(overview(repo), "Under way")).toContain(`A ${name} is under way`);
    repo.git(name, "--abort");
  }
  repo.git("bisect", "start");
  expect(rowOf(overview(repo), "Under way")).toContain("A bisect is under way");
});

test("worktrees, alternates, and a shallow or partial clone are named", () => {
  const origin = withHistory();
  origin.git("config", "uploadpack.allowFilter", "true");
  const linked = join(tempDir(), "linked");
  origin.git("worktree", "add", linked, "topic");
  expect(rowOf(overview(origin), "Worktree")).toBe(`${linked}, on refs/heads/topic`);
  expect(rowOf(overview(repoAt(linked)), "Worktree")).toBe(`${origin.dir}, on refs/heads/main`);
  const cloned = (...args) => {
    const clone = repoAt(tempDir());
    clone.git("clone", ...args, ".");
    return overview(clone);
  };
  expect(rowOf(cloned("--shared", origin.dir), "Alternate")).toBe(join(origin.gitDir, "objects"));
  const text = cloned("--depth=1", "--filter=blob:none", pathToFileURL(origin.dir).href);
  expect([rowOf(text, "Shallow"), rowOf(text, "Partial")]).toEqual([
    expect.stringContaining("1 commit"),
    expect.stringContaining("promised"),
  ]);
});

test("a damaged index, a lost commit and a missing HEAD are problems", () => {
  const repo = withHistory();
  expect(rowOf(overview(repo), "Index")).toBe(`${repo.git("ls-files").split("\n").length} entries`);
  const expectProblem = (pattern) =>
    expect(repo.gitfiles("show")).toMatchObject({ status: 1, text: expect.stringMatching(pattern) });
  repo.write(".git/index", "junk");
  expectProblem(/Problem.*: index: /);
  repo.write(".git/refs/heads/main", `${"1".repeat(40)}\n`);
  expectProblem(/Problem: main: HEAD names 1{40}, which is not in this repository/);
  rmSync(join(repo.gitDir, "HEAD"));
  expectProblem(/Problem: HEAD: is missing\. Write "ref: /);
});
