import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeWithSamples, recorded, sample, unpack } from "../../fixtures/newer-git.ts";
import { HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { dataLines, expectEveryByte, expectPlain, refuse, succeed, valuesOf } from "./output.ts";

const stacked = (hash = "sha1") => repoAt(join(recorded("reftable").dir, hash));
const answer = (repo: TestRepo, name: string) => readFileSync(join(repo.dir, name));
const answerLines = (repo: TestRepo, name: string) => dataLines(answer(repo, name).toString());
const shown = (repo: TestRepo, ...args: string[]) => succeed(repo, ...args).toString();

/** Oldest first. */
function tablesOf(repo: TestRepo, gitDir = ".git"): string[] {
  return answerLines(repo, `${gitDir}/reftable/tables.list`).map((name) => join(repo.dir, gitDir, "reftable", name));
}

function reflogOf(repo: TestRepo, name: string): string[] {
  const entries = dataLines(shown(repo, "ref", name)).filter((line) => line.startsWith("@{"));
  return entries.map((line) => line.replace(/.*? -> /, ""));
}

describe.each(HASHES)("%s", (hash) => {
  test("the refs are git's, in the main worktree and in a linked one", () => {
    const repo = stacked(hash);
    expectPlain(repo, ["refs"], answer(repo, "refs.txt"));
    expectPlain(repo, ["-C", "linked", "refs"], answer(repo, "linked-refs.txt"));
  });

  test("reflogs are git's: with its time zones, and without deleted entries or markers", () => {
    const repo = stacked(hash);
    for (const name of ["HEAD", "main", "moved"]) {
      const expected = answerLines(repo, `reflog-${name}.txt`).map((line) =>
        line.replace(/^(\w{12})\w+ \w+@\{(.*?)\}/, "$1 $2"),
      );
      expect(reflogOf(repo, name), name).toEqual(expected);
    }
    expect(reflogOf(repo, "emptied")).toEqual([]);
  });

  test("every byte of every table is explained", () => {
    const repo = stacked(hash);
    const [base = "", ...rest] = tablesOf(repo).map((path) => expectEveryByte(repo, path));
    for (const text of [base, ...rest]) expect(valuesOf(text, "CRC32")).toEqual([expect.stringContaining("correct")]);
    for (const title of ["Ref", "Ref index", "Object", "Object index", "Log", "Log index"]) {
      expect(base).toContain(`// ${title} block at `);
    }
    expect(valuesOf(base, "Version")).toEqual(hash === "sha1" ? ["1", "1"] : ["2", "2"]);
    expect(valuesOf(base, "Target")).toContain('"refs/remotes/origin/main"');
    expect(base).toMatch(/^\/\/ +\d+ HEAD .* -0830 .*: commit: Commit 40$/m);
  });

  test("a copy of a table lists its refs outside any repository", () => {
    const repo = stacked(hash);
    const outside = repoAt(tempDir());
    copyFileSync(tablesOf(repo)[0] ?? "", join(outside.dir, "copy"));
    const tags = (lines: string[]) => lines.filter((line) => /^\w{40,} refs\/tags\//.test(line));
    const listed = dataLines(shown(outside, "show", "./copy")).map((line) => line.replace(/^\d+ /, ""));
    expect(tags(listed)).toHaveLength(302);
    expect(tags(listed)).toEqual(tags(answerLines(repo, "refs.txt")));
  });
});

test("a ref's view names its table, what it shadows, and a deletion", () => {
  const repo = stacked();
  const [base, deletion, move] = tablesOf(repo).map((path) => basename(path));
  const index = Number.parseInt(move ?? "", 16);
  expect(shown(repo, "ref", "moved")).toMatch(new RegExp(`${move}, with update index ${index}\nShadows .*${base}`));
  expect(shown(repo, "ref", "gone")).toMatch(new RegExp(`a deletion\nStored .*${deletion}`));
  refuse(repo, "show", "gone");
});

describe("damage", () => {
  test.each([
    ["missing", (path: string) => rmSync(path), "is missing"],
    ["empty", (path: string, repo: TestRepo) => repo.write(path, ""), "ends at byte 0"],
    ["cut", (path: string, repo: TestRepo) => repo.write(path, readFileSync(path).subarray(0, 40)), "footer"],
  ])("a %s table is reported, and hides no other", (_, damage, cause) => {
    const repo = stacked();
    const path = tablesOf(repo)[4] ?? "";
    damage(path, repo);
    const { status, text, stderr } = repo.gitfiles("refs");
    expect(status).toBe(1);
    expect(text + stderr).toMatch(new RegExp(`${basename(path)}: .*${cause}`));
    expect(dataLines(text)).toEqual(answerLines(repo, "refs.txt"));
  });

  test("with a wrong CRC the blocks still read", () => {
    const repo = stacked();
    const [path = ""] = tablesOf(repo);
    const bytes = readFileSync(path);
    bytes.writeUInt32BE(0, bytes.length - 4);
    repo.write(path, bytes);
    for (const args of [["show", path], ["show", path, "--bytes"], ["refs"]]) {
      const { status, text } = repo.gitfiles(...args);
      expect(status).toBe(1);
      expect(text).toContain("CRC32 is 00000000");
      expect(text).toContain("refs/tags/t99");
    }
  });

  test("a damaged block does not hide the blocks after it", () => {
    const repo = stacked();
    const [path = ""] = tablesOf(repo);
    repo.write(path, readFileSync(path).fill("x", 512, 513));
    const { status, text } = repo.gitfiles("show", path);
    expect(status).toBe(1);
    expect(text).toMatch(/Problem at byte 512: .*type "x".*Ref block at 768/s);
  });

  test("without tables.list, HEAD is not taken from its stub", () => {
    const repo = stacked();
    rmSync(join(repo.dir, ".git/reftable/tables.list"));
    const { status, text } = repo.gitfiles("ref", "HEAD");
    expect(status).toBe(1);
    expect(text).toContain("tables.list: is missing");
    expect(text).not.toContain(".invalid");
  });

  test("an unknown ref storage is refused by name", () => {
    const repo = stacked();
    repo.write(".git/config", answer(repo, ".git/config").toString().replace("= reftable", "= lmdb"));
    const { status, stderr } = repo.gitfiles("refs");
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/config: .*extensions.refStorage.*"lmdb"/);
  });
});

describeWithSamples("reftable samples", () => {
  test("git 2.55", () => {
    const repo = repoAt(join(unpack(sample("git-2.55", "recent-sha1.tar.gz")).dir, "recent-sha1"));
    expectPlain(repo, ["refs"], readFileSync(sample("git-2.55", "recent-sha1.refs.txt")));
    const log = dataLines(readFileSync(sample("git-2.55", "recent-sha1.reflog.txt"), "utf8"));
    expect(reflogOf(repo, "HEAD").map((line) => line.replace(/ .*?>:/, ""))).toEqual(
      log.map((line) => line.replace(/^(\w{12})\w+ \S+/, "$1")),
    );
    for (const path of tablesOf(repo)) expectEveryByte(repo, path);
  });

  test("libgit2", () => {
    const repo = repoAt(join(unpack(sample("libgit2", "testrepo-reftable.git.tar.gz")).dir, "testrepo-reftable.git"));
    expectPlain(repo, ["refs"], readFileSync(sample("libgit2", "testrepo-reftable.refs.txt")));
    for (const path of tablesOf(repo, ".")) expectEveryByte(repo, path);
  });
});
