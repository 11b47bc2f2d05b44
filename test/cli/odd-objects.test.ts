import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import type { TestRepo } from "../../fixtures/repo.ts";
import { conflictedMerge, loosePath, oneCommit, withHistory } from "../../fixtures/scenarios.ts";
import { writeObject } from "../lsp/editor.ts";
import { catFile } from "./oracle.ts";
import { dataLines, expectEveryByte, expectPlain, json, refuse, succeed } from "./output.ts";

const sha1 = (bytes: Buffer) => createHash("sha1").update(bytes).digest();

function writeTree(repo: TestRepo, entries: string[]): string {
  const [blob, tree] = [repo.git("rev-parse", "HEAD:a/f"), repo.git("rev-parse", "HEAD:a")];
  const bytes = entries.flatMap((entry) => [
    Buffer.from(`${entry}\0`),
    Buffer.from(/^0*40/.test(entry) ? tree : blob, "hex"),
  ]);
  return writeObject(repo, Buffer.concat(bytes), "tree");
}

/** For each problem line, how many entries come before it. */
function problemsAfter(repo: TestRepo, target: string): number[] {
  const { status, text } = repo.gitfiles("show", target);
  expect(status).toBe(1);
  return Array.from(text.matchAll(/^\/\/ Problem/gm), ({ index }) => dataLines(text.slice(0, index)).length);
}

test("a loose object may be compressed in any way that zlib allows, but its header must be canonical", () => {
  const repo = oneCommit();
  const store = (text: string, compress: (bytes: Buffer) => Buffer) => {
    const id = sha1(Buffer.from(text)).toString("hex");
    repo.write(loosePath(repo, id), compress(Buffer.from(text)));
    return id;
  };
  const afterEmptyBlocks = (bytes: Buffer) => {
    const stream = deflateSync(bytes);
    return Buffer.concat([stream.subarray(0, 2), Buffer.from("000000ffff".repeat(300), "hex"), stream.subarray(2)]);
  };
  for (const id of [
    store("blob 6\0stored", (bytes) => deflateSync(bytes, { level: 0 })),
    store("blob 6\0window", (bytes) => deflateSync(bytes, { windowBits: 9 })),
    store("blob 6\0blocks", afterEmptyBlocks),
  ]) {
    expectPlain(repo, ["show", id], catFile(repo, id));
    expectEveryByte(repo, loosePath(repo, id));
  }
  for (const id of [
    store("blob 06\0padded", deflateSync),
    // The header of a pack's entry, as git 1.4 and 1.5 could write it.
    store("blob 3\0old", () => Buffer.concat([Buffer.of(0x33), deflateSync("old")])),
  ]) {
    expect(() => catFile(repo, id)).toThrow();
    expect(repo.gitfiles("show", id)).toMatchObject({ status: 1, stderr: expect.stringContaining(id.slice(2)) });
  }
});

test("zero-padded and old modes list as in git, and paths lead through them", () => {
  const repo = oneCommit();
  const tree = writeTree(repo, ["100664 a", "040000 b", "0100644 c", "100775 d", "100600 e", "40755 f", "120777 g"]);
  for (const name of [tree, `${tree}:b/f`, `${tree}:f/f`]) expectPlain(repo, ["show", name], catFile(repo, name));
});

test.each([
  [["100644 b", "100644 a", "100644 c"], [2], "treeNotSorted"],
  [["40000 a", "100644 a.c"], [2], "treeNotSorted"],
  [["100644 a", "100644 b", "100644 b", "100644 c"], [3], "duplicateEntries"],
  [["100644 a", "100644 a.c", "40000 a.d", "40000 a", "100644 b"], [4], "duplicateEntries"],
])("the tree %j has a problem after entry %j", (entries, places, complaint) => {
  const repo = oneCommit();
  const tree = writeTree(repo, entries);
  expect(() => repo.git("fsck")).toThrow(complaint);
  expect(problemsAfter(repo, tree)).toEqual(places);
});

test.each([
  ["out of order", [3, 0, 1, 2], [2]],
  ["repeated", [0, 1, 2, 3, 3], [5]],
  ["in the wrong order of stages", [0, 2, 1, 3], [3]],
])("an index entry that is %s is followed by a problem", (_, order, places) => {
  const repo = conflictedMerge();
  const sound = readFileSync(join(repo.gitDir, "index"));
  // An entry whose path has three bytes takes 72.
  const bytes = Buffer.concat([sound.subarray(0, 12), ...order.map((n) => sound.subarray(12 + n * 72, 84 + n * 72))]);
  bytes.writeUInt32BE(order.length, 8);
  repo.write(".git/index", Buffer.concat([bytes, sha1(bytes)]));
  expect(() => repo.git("fsck")).toThrow(/stage entries/);
  expect(problemsAfter(repo, ".git/index")).toEqual(places);
});

test.each([
  ["latin-1", "636166e9"],
  ["CP932", "93fa967b"],
  ["eucJP", "c6fccbdc"],
  ["CP949", "c7d1b1db"],
  ["KOI8-R", "cdc9d2"],
])("a message in %s reads as in git log", (encoding, hex) => {
  const repo = oneCommit();
  const input = Buffer.from(`${hex}0a`, "hex");
  repo.gitWith({ input }, "-c", `i18n.commitEncoding=${encoding}`, "commit", "--allow-empty", "-F", "-");
  expect(dataLines(json(repo, "show", "HEAD").text).at(-1)).toBe(repo.git("log", "-1", "--format=%s"));
});

test("a revision's steps go through replace refs and grafts, as git's do", () => {
  const repo = withHistory();
  const [head, topic, first] = ["HEAD", "topic", "v1.0~"].map((name) => repo.git("rev-parse", name));
  const expectAsGit = (...revisions: string[]) => {
    for (const revision of revisions)
      expectPlain(repo, ["show", revision], catFile(repo, repo.git("rev-parse", revision)));
  };
  repo.git("replace", "HEAD", "light");
  repo.git("replace", "light", "topic");
  expectAsGit("HEAD~", "HEAD:topic.txt", "HEAD:story.txt");
  repo.git("config", "core.useReplaceRefs", "false");
  expectAsGit("HEAD~");
  expect(succeed(repo, "show", "HEAD").toString()).not.toContain("replace ref");
  repo.write(".git/info/grafts", `# A comment\n${head} ${first} ${topic}\r\n${head}\n${topic}\n`);
  expectAsGit("HEAD^", "HEAD^2");
  expect(succeed(repo, "show", "HEAD").toString()).toContain(`these parents: ${first}, ${topic}.`);
  expect(refuse(repo, "show", "topic~")).toContain("cut off by info/grafts");
  const parent = repo.git("rev-parse", "v1.0^{}");
  rmSync(loosePath(repo, parent));
  expect(refuse(repo, "show", parent)).toContain("cut off by info/grafts");
});
