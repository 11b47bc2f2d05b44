import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeWithSamples, recorded, sample, unpack } from "../../fixtures/newer-git.ts";
import { packFile, packFiles, rewrite, threePacks } from "../../fixtures/pack-companions.ts";
import { HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { manyFiles } from "../../fixtures/scenarios.ts";
import type { ViewResult } from "../../server/protocol.ts";
import { allObjects } from "./oracle.ts";
import { dataLines, expectEveryByte, json, succeed, valuesOf } from "./output.ts";

function reachable(repo: TestRepo, ...commits: string[]): string[] {
  return dataLines(repo.git("rev-list", "--objects", "--no-object-names", ...commits)).sort();
}

/** The ids in the list that a count leads to. `line` is the count's line, and `noun` what it counts. */
function follow(repo: TestRepo, view: ViewResult, line: string, noun: string): string[] {
  const number = view.text.split("\n").indexOf(line);
  const { target = "" } =
    view.links.find(
      ({ range: { start, end } }) => start.line === number && line.slice(start.character, end.character).includes(noun),
    ) ?? {};
  return dataLines(succeed(repo, "show", target).toString())
    .map((row) => row.split(" ")[1] ?? "")
    .sort();
}

/** Compares types and counts with git's, and the objects of one entry: an XORed one, if there is any. */
function expectBitmapEqualsGit(repo: TestRepo, path: string): ViewResult {
  const view = json(repo, "show", path);
  const entries = [...view.text.matchAll(/^\d+ ([0-9a-f]{40,}) ([\d,]+) objects.*$/gm)];
  expect(entries).toHaveLength(readFileSync(path).readUInt32BE(8));
  const sampled = entries.filter((_, at) => entries.length < 10 || at % 8 === 0);
  expect(sampled.map(([, , count = ""]) => Number(count.replace(",", "")))).toEqual(
    sampled.map(([, id = ""]) => reachable(repo, id).length),
  );
  const [line = "", id = ""] = entries.findLast(([text]) => text.includes("XOR")) ?? entries.at(-1) ?? [];
  expect(follow(repo, view, line, "object")).toEqual(reachable(repo, id));
  const types = allObjects(repo).toString();
  const objects = [...view.text.matchAll(/^\d+ ([0-9a-f]{40,} (?:commit|tree|blob|tag))\b/gm)];
  expect(objects.length).toBeGreaterThan(0);
  expect(objects.filter(([, object = ""]) => !types.includes(object))).toEqual([]);
  return view;
}

/** As Documentation/technical/bitmap-format gives it. */
function nameHash(path: string): string {
  const hash = [...Buffer.from(path)].reduce((sum, byte) => ((sum >>> 2) + (byte << 24)) >>> 0, 0);
  return hash.toString(16).padStart(8, "0");
}

describe.each(HASHES)("%s", (hash) => {
  test("a pack's bitmaps, XORed ones too, hold what rev-list finds", () => {
    const repo = threePacks({ hash });
    repo.git("-c", "pack.writeBitmapLookupTable=true", "repack", "-adb");
    const path = packFile(repo, ".bitmap");
    const view = expectBitmapEqualsGit(repo, path);
    expect(view.text).toContain("XOR with");
    expect(view.text).toContain(`${repo.git("rev-parse", "main:d1/f3")} blob ${nameHash("d1/f3")}\n`);
    expect(follow(repo, view, "1 tag", "tag")).toEqual([repo.git("rev-parse", "v1")]);
    const bytes = expectEveryByte(repo, path);
    const commits = valuesOf(bytes, "Position of the commit").map((value) => /\((\w+)\)/.exec(value)?.[1]);
    expect(commits.slice(90)).toEqual(dataLines(repo.git("rev-list", "main")).sort());
  });

  test("the bitmap of a chain's layer reaches into the layers below", () => {
    const repo = repoAt(join(recorded("pack-chain").dir, `${hash}-chain.git`));
    const top = dataLines(readFileSync(packFile(repo, "-chain"), "utf8")).at(-1);
    const path = packFile(repo, `${top}.bitmap`);
    expect(expectBitmapEqualsGit(repo, path).text).toContain("9 objects after 18 in the layers below");
    expectEveryByte(repo, path);
  });

  test("a pseudo-merge holds what its commits reach", () => {
    const repo = repoAt(join(recorded("pack-chain").dir, `${hash}-merges.git`));
    const path = packFile(repo, ".bitmap");
    const view = json(repo, "show", path);
    const lines = view.text.split("\n").filter((line) => line.includes("reaching"));
    expect(lines).toHaveLength(4);
    const [line = ""] = lines;
    const commits = follow(repo, view, line, "commit");
    expect(commits).toEqual(dataLines(repo.git("rev-parse", "v1", "v2", "v3")).sort());
    expect(follow(repo, view, line, "object")).toEqual(reachable(repo, ...commits));
    const bytes = expectEveryByte(repo, path);
    expect(valuesOf(bytes, "Length of the list")).toHaveLength(2);
    expect(
      valuesOf(bytes, "Bit of the commit")
        .map((value) => /\((\w+)\)/.exec(value)?.[1])
        .sort(),
    ).toEqual(dataLines(repo.git("rev-list", "main")).sort());
  });
});

test("a multi-pack-index's bitmap is read by its RIDX chunk, or else by its .rev", () => {
  const repo = threePacks();
  repo.gitWith({ env: { GIT_TEST_MIDX_WRITE_REV: "1" } }, "multi-pack-index", "write", "--bitmap");
  const path = packFile(repo, ".bitmap");
  const { text } = expectBitmapEqualsGit(repo, path);
  expectEveryByte(repo, path);
  rewrite(packFile(repo, "multi-pack-index"), (bytes) => bytes.write("XXXX", bytes.indexOf("RIDX")));
  expect(json(repo, "show", path).text).toBe(text);
});

test("the objects of a bitmap come in pages", () => {
  const repo = manyFiles(4500);
  repo.git("repack", "-adb");
  expect(expectBitmapEqualsGit(repo, packFile(repo, ".bitmap")).pages).toBe(3);
});

describe("a changed file", () => {
  const repo = repoAt(join(recorded("pack-chain").dir, "sha1-merges.git"));
  const path = packFile(repo, ".bitmap");
  const sound = readFileSync(path);
  // After the header come three type bitmaps of two words, and an empty one for tags.
  const entryAt = 32 + 3 * 28 + 20;

  test.each<[string, (bytes: Buffer) => unknown]>([
    ["has version 2", (bytes) => bytes.writeUInt16BE(2, 4)],
    ["was made for the pack with checksum", (bytes) => bytes.fill(0, 12, 32)],
    ["position 99, which its pack does not have", (bytes) => bytes.writeUInt32BE(99, entryAt)],
    ["entry 0 is XORed with the one 1 before it", (bytes) => bytes.writeUInt8(1, entryAt + 4)],
    ["but has room for 18 bits", (bytes) => bytes.writeUInt32BE(0xffffffff, entryAt + 18)],
    ["ends at byte 200", (bytes) => bytes.subarray(0, 200)],
  ])("is reported: %s", (message, change) => {
    rewrite(path, () => Buffer.from(sound));
    rewrite(path, change, "sha1");
    const { status, stderr } = repo.gitfiles("show", path);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining(message) });
  });

  test("a copy on its own has bits and no ids", () => {
    const folder = repoAt(tempDir());
    folder.write("copy", sound);
    expectEveryByte(folder, "./copy");
    expect(succeed(folder, "show", "./copy").toString()).toMatch(/^0 position \d+ 18 objects \(bits 0-17\)$/m);
  });
});

describeWithSamples("samples of bitmaps", () => {
  test("those of git 2.55", () => {
    const repo = repoAt(join(unpack(sample("git-2.55", "recent-sha1.tar.gz")).dir, "recent-sha1"));
    // Git before 2.45 cannot open a repository that has a reftable.
    rmSync(join(repo.dir, ".git", "config"));
    const paths = packFiles(repo, ".bitmap");
    expect(paths).toHaveLength(3);
    for (const path of paths) {
      expectEveryByte(repo, path);
      if (readFileSync(path).readUInt32BE(8) > 0) expectBitmapEqualsGit(repo, path);
    }
    expectEveryByte(repo, packFile(repo, ".mtimes"));
  });
});
