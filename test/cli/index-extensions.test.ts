import { chmodSync, copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeWithSamples, sample } from "../../fixtures/newer-git.ts";
import { createRepo, HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { conflictedMerge, manyFiles } from "../../fixtures/scenarios.ts";
import { dataLines, expectEveryByte, expectPlain, succeed, valuesOf } from "./output.ts";

const INDEX = ".git/index";

/** The commentary under a heading of the listing. */
function listedUnder(repo: TestRepo, title: string, file = INDEX): string[] {
  const section = succeed(repo, "show", file).toString().split(`// ${title}`)[1]?.split("\n\n")[0] ?? "";
  return section
    .split("\n")
    .slice(1)
    .filter(Boolean)
    .map((line) => line.slice(3));
}

/** Where each entry starts and, last, where they end. Each field of the entries is on a line of its own. */
function entryOffsets(text: string): number[] {
  const offsets: number[] = [];
  let offset = 0;
  for (const line of text.slice(0, text.indexOf("\n// Extension ")).split("\n")) {
    if (line.startsWith("// Entry ")) offsets.push(offset);
    else if (/^[0-9A-F]/.test(line)) offset += line.split(" // ")[0]?.split(" ").length ?? 0;
  }
  return [...offsets, offset];
}

function withBlocks(repo: TestRepo, version: string): TestRepo {
  repo.git("-c", "index.threads=3", "update-index", "--index-version", version, "--force-write-index");
  return repo;
}

describe.each(HASHES)("%s", (hash) => {
  test("REUC has the stages that git can bring back", () => {
    const repo = conflictedMerge({ hash });
    const id = repo.git("rev-parse", "HEAD:b/f");
    repo.gitWith({ input: `100755 ${id} 2\té\n100644 ${id} 3\té\n` }, "update-index", "--index-info");
    repo.write("é", "resolved");
    repo.git("add", ".");
    const expected = dataLines(repo.git("ls-files", "--resolve-undo"));
    expect(expected).toHaveLength(5);
    expect(listedUnder(repo, "Conflicts that were resolved")).toEqual(expected);
    expect(valuesOf(expectEveryByte(repo, INDEX), "Mode of the base")).toEqual(["100644 (file)", "000000 (none)"]);
    expectPlain(repo, ["show", INDEX], repo.gitBytes("ls-files", "--stage"));
  });

  test("UNTR has what git status found", () => {
    const repo = createRepo({ hash });
    repo.commit("First", { "a/b/f": "", "a/.gitignore": "*.o\n", "c/f": "" });
    repo.git("update-index", "--untracked-cache");
    expect(valuesOf(expectEveryByte(repo, INDEX), "Number of folders")).toEqual(["0"]);
    for (const path of ["top", "a/b/é", "a/ignored.o", "c/new", "fresh/deep/f"]) repo.write(path, "");
    const untracked = dataLines(repo.git("status", "--porcelain")).map((line) => line.slice(3));
    expect(untracked).toHaveLength(4);
    expect(listedUnder(repo, "Untracked").sort()).toEqual(untracked.sort());
    const text = expectEveryByte(repo, INDEX);
    expect(valuesOf(text, "Hash of the ignore file")).toEqual([repo.git("rev-parse", ":a/.gitignore")]);
    expect(valuesOf(text, "Environment")[0]).toContain(repo.dir);
    // Adding a file makes its folders invalid, so that they have no stat data.
    repo.git("add", "c/new");
    expect(expectEveryByte(repo, INDEX)).not.toContain("Stat data of folder c/");
  });

  test("FSMN names the entries that the monitor does not vouch for", () => {
    const repo = createRepo({ hash });
    repo.commit("First", { a: "", b: "", c: "" });
    repo.write(".git/monitor", "#!/bin/sh\nprintf 'the token\\0'\n");
    chmodSync(join(repo.gitDir, "monitor"), 0o755);
    repo.git("config", "core.fsmonitor", ".git/monitor");
    repo.git("update-index", "--fsmonitor");
    repo.git("update-index", "--fsmonitor-valid", "a", "c");
    repo.git("update-index", "--no-fsmonitor-valid", "b");
    const text = expectEveryByte(repo, INDEX);
    expect(valuesOf(text, "Token of the last query")).toEqual(['"the token"']);
    expect(repo.git("ls-files", "-f")).toBe("h a\nH b\nh c");
    expect(text.match(/^\/\/ Bit .*/gm)).toEqual(["// Bit 1: b"]);
  });

  test.each(["2", "4"])("IEOT and EOIE point at the entries of version %s", (version) => {
    const repo = withBlocks(manyFiles(30, { hash }), version);
    const text = expectEveryByte(repo, INDEX);
    const offsets = entryOffsets(text);
    expect(valuesOf(text, "Entries in the block")).toEqual(["10", "10", "10"]);
    expect(valuesOf(text, "Offset of the block").map(Number)).toEqual([offsets[0], offsets[10], offsets[20]]);
    expect(valuesOf(text, "End of the entries").map(Number)).toEqual([offsets[30]]);
    expect(valuesOf(text, "Hash of the extensions")[0]).toMatch(/\(correct\)$/);
    expectPlain(repo, ["show", INDEX], repo.gitBytes("ls-files", "--stage"));
  });
});

test("a shared index says what it is", () => {
  const repo = manyFiles(30);
  repo.git("-c", "index.threads=3", "update-index", "--split-index");
  const shared = `.git/${readdirSync(repo.gitDir).find((name) => name.startsWith("sharedindex."))}`;
  expect(expectEveryByte(repo, shared)).toContain("// A shared index: ");
  expectEveryByte(repo, INDEX);
  expectPlain(repo, ["show", shared], repo.gitBytes("ls-files", "--stage"));
});

test("an extension that lies is a problem, and the entries are still listed", () => {
  const repo = withBlocks(manyFiles(30), "2");
  const sound = readFileSync(join(repo.dir, INDEX));
  for (const [signature, at, message] of [
    ["IEOT", 8, "the known version is 1"],
    ["IEOT", 20, "where entry 11 does not start"],
    ["EOIE", 8, "says that its entries end at byte 99"],
    ["EOIE", 12, "EOIE hash"],
  ] as const) {
    const bytes = Buffer.from(sound);
    bytes.writeUInt32BE(99, sound.indexOf(signature) + at);
    repo.write(INDEX, bytes);
    const { status, text } = repo.gitfiles("show", INDEX);
    expect({ status, entries: dataLines(text).length }).toEqual({ status: 1, entries: 30 });
    expect(text).toContain(message);
  }
});

describeWithSamples("indexes of other implementations", () => {
  /** Git reads a copy, in a repository of the right hash. */
  function holding(name: string): TestRepo {
    const repo = createRepo({ hash: name.includes("sha256") ? "sha256" : "sha1" });
    copyFileSync(sample(name), join(repo.dir, INDEX));
    return repo;
  }
  const nowhere = repoAt(tempDir());

  test.each([
    ...[
      "FSMN",
      "REUC",
      "UNTR",
      "UNTR-with-oids",
      "conflicting-file",
      "extended-flags",
      "ignore-case-realistic",
      "skip_hash",
    ].map((name) => `gitoxide/${name}.git-index`),
    ...["", ".v3", ".v4"].map((ending) => `jgit/gitgit.index${ending}`),
    "libgit2/git-sha256.index",
  ])("%s", (name) => {
    expectPlain(nowhere, ["show", sample(name)], holding(name).gitBytes("ls-files", "--stage"));
    expectEveryByte(nowhere, sample(name));
  });

  test("gitoxide's resolved conflict", () => {
    const repo = holding("gitoxide/REUC.git-index");
    expect(listedUnder(repo, "Conflicts that")).toEqual(repo.git("ls-files", "--resolve-undo").split("\n"));
  });

  test("an unknown optional extension is named and left undecoded", () => {
    const name = "jgit/gitgit.index.ZZZZ";
    expectPlain(nowhere, ["show", sample(name)], holding(name).gitBytes("ls-files", "--stage"));
    expect(succeed(nowhere, "show", sample(name), "--bytes").toString()).toMatch(
      /"ZZZZ": unknown\n.*\n.*\n.*Not decoded/,
    );
  });

  test.each([
    ["aaaa", 'needs the extension "aaaa"'],
    ["badchecksum", "but its content hashes to"],
  ])("gitgit.index.%s is a problem", (ending, message) => {
    const shown = nowhere.gitfiles("show", sample(`jgit/gitgit.index.${ending}`));
    expect(shown).toMatchObject({ status: 1, text: expect.stringContaining(message) });
  });
});
