import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { HASHES, type TestRepo } from "../../fixtures/repo.ts";
import { conflictedMerge, oneCommit } from "../../fixtures/scenarios.ts";
import { lsFiles } from "./oracle.ts";
import { dataLines, expectPlain, hexColumn, succeed } from "./output.ts";

function expectIndexEqualsGit(repo: TestRepo): void {
  expectPlain(repo, ["show", ".git/index"], lsFiles(repo));
  const text = succeed(repo, "show", ".git/index", "--bytes").toString();
  expect(hexColumn(text).toString("hex")).toBe(readFileSync(join(repo.gitDir, "index"), "hex"));
}

function stageLongPaths(repo: TestRepo): void {
  // The flags hold lengths up to 4,095; version 4 needs two bytes to drop more than 127 of the path before.
  const blob = repo.git("rev-parse", "HEAD:a/f");
  const input = [200, 4094, 4095, 5000].map((length) => `100644 ${blob}\t${"a".repeat(length)}\n`).join("");
  repo.gitWith({ input }, "update-index", "--index-info");
}

const VARIANTS: Record<string, (repo: TestRepo) => void> = {
  "version 2, with a cache tree and long paths": stageLongPaths,
  "version 3, with extended flags": (repo) => {
    repo.write("n", "");
    repo.git("add", "-N", "n");
    repo.git("update-index", "--skip-worktree", "a/f");
    repo.git("update-index", "--assume-unchanged", "b/f");
  },
  "version 4": (repo) => {
    stageLongPaths(repo);
    repo.git("update-index", "--index-version", "4");
  },
  "version 4, in blocks, with an untracked cache": (repo) => {
    repo.commit("More", { "a/g": "g\n", "a/h": "h\n", "a/i": "i\n" });
    repo.git("config", "core.untrackedCache", "true");
    repo.git("config", "index.threads", "2");
    repo.git("update-index", "--index-version", "4");
    repo.write("u", "");
    repo.git("status");
  },
  "split, with replaced, removed and added entries": (repo) => {
    repo.commit("More", Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`many/${n}`, "same\n"])));
    repo.git("config", "splitIndex.maxPercentChange", "100");
    repo.git("update-index", "--split-index");
    repo.write("a/f", "changed\n");
    repo.write("a/new", "new\n");
    repo.git("rm", "b/f", "many/1*");
    repo.git("add", "-A");
  },
  sparse: (repo) => {
    repo.git("sparse-checkout", "set", "--sparse-index", "a");
    expect(lsFiles(repo).toString()).toMatch(/^040000 .*\tb\/$/m);
  },
  empty: (repo) => repo.git("read-tree", "--empty"),
};

describe.each(HASHES)("a %s index lists as git does, and its hex column is the file", (hash) => {
  test.each(Object.entries(VARIANTS))("%s", (_, change) => {
    const repo = oneCommit({ hash });
    change(repo);
    expectIndexEqualsGit(repo);
  });

  test("in a conflict, and once it is resolved", () => {
    const repo = conflictedMerge({ hash });
    expect(
      lsFiles(repo)
        .toString()
        .match(/ [123]\ta\/f/g),
    ).toHaveLength(3);
    expectIndexEqualsGit(repo);
    repo.git("add", "a/f");
    expectIndexEqualsGit(repo);
  });
});

test("the bytes form names each field of the header, and leaves nothing of a plain index undecoded", () => {
  const text = succeed(oneCommit(), "show", ".git/index", "--bytes").toString();
  expect(dataLines(text).slice(0, 3)).toEqual([
    '44 49 52 43 // "DIRC" // Signature',
    "00 00 00 02 // 2 // Version",
    "00 00 00 02 // 2 // Number of entries",
  ]);
  expect(text).not.toContain("Not decoded");
});

test("a checksum of zeros, as index.skipHash writes, is not damage", () => {
  const repo = oneCommit();
  const index = readFileSync(join(repo.gitDir, "index"));
  repo.write(".git/index", index.fill(0, index.length - 20));
  expectIndexEqualsGit(repo);
  expect(repo.gitfiles("show", ".git/index", "--bytes").text).toMatch(/checksum skipped/i);
});

test("a tracked file stands for its blob in the index", () => {
  const repo = oneCommit();
  repo.write("a/f", "staged\n");
  repo.git("add", "a/f");
  repo.write("a/f", "not staged\n");
  for (const args of [
    ["show", "a/f"],
    ["show", join(repo.dir, "a/f")],
    ["-C", "a", "show", "./f"],
  ]) {
    expectPlain(repo, args, Buffer.from("staged\n"));
  }
});
