import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createRepo } from "../../fixtures/repo.ts";
import { oneCommit } from "../../fixtures/scenarios.ts";
import { showRef } from "./oracle.ts";
import { expectPlain, succeed } from "./output.ts";

test("a loose ref wins over a packed one, with or without the header of packed-refs", () => {
  const repo = oneCommit();
  repo.git("tag", "-a", "v", "-m", "v");
  repo.git("tag", "-a", "nested", "-m", "A tag of a tag", "v");
  repo.git("tag", "-a", "moved", "-m", "Before");
  repo.git("tag", "blob", "HEAD:a/f");
  repo.git("pack-refs", "--all");
  repo.commit("Second");
  repo.git("tag", "-f", "-a", "moved", "-m", "After");
  expectPlain(repo, ["refs"], showRef(repo));
  repo.write(".git/packed-refs", readFileSync(`${repo.gitDir}/packed-refs`, "utf8").replace(/^[#^].*\n/gm, ""));
  expectPlain(repo, ["refs"], showRef(repo));
});

test("refs are sorted by their bytes", () => {
  const repo = oneCommit();
  for (const name of ["a/b", "a-b", "a.b", "a0", "Z", "é", "\uFF21", "😀"]) repo.git("branch", name);
  expectPlain(repo, ["refs"], showRef(repo));
});

test("symbolic chains are followed; dangling ones, loops and locks are left out", () => {
  const repo = oneCommit();
  repo.git("symbolic-ref", "refs/heads/one", "refs/heads/main");
  repo.git("symbolic-ref", "refs/heads/two", "refs/heads/one");
  repo.git("symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/gone");
  repo.write(".git/refs/heads/main.lock", `${repo.git("rev-parse", "HEAD")}\n`);
  expectPlain(repo, ["refs"], showRef(repo));
  repo.write(".git/refs/heads/loop", "ref: refs/heads/loop\n");
  expect(repo.gitfiles("refs", "--plain").text).toBe(showRef(repo).toString());
});

test("a detached HEAD, and CRLF in HEAD or a ref, are read as git reads them", () => {
  const repo = oneCommit();
  const first = repo.git("rev-parse", "HEAD");
  repo.write(".git/refs/heads/main", `${repo.commit("Second")}\r\n`);
  for (const head of ["ref: refs/heads/main\r\n", `${first}\n`]) {
    repo.write(".git/HEAD", head);
    expectPlain(repo, ["refs"], repo.gitBytes("show-ref", "--head"));
  }
});

test("a new repository has no refs and no objects, and an overview that calls its branch unborn", () => {
  const repo = createRepo();
  expectPlain(repo, ["refs"], Buffer.alloc(0));
  expectPlain(repo, ["objects"], Buffer.alloc(0));
  expect(succeed(repo, "show").toString()).toMatch(/unborn/i);
});
