import { readFileSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { packFile, rewrite } from "../../fixtures/pack-companions.ts";
import { HASHES, repoAt, tempDir } from "../../fixtures/repo.ts";
import { loosePath, oneCommit } from "../../fixtures/scenarios.ts";
import { dataLines, expectEveryByte, succeed, valuesOf } from "./output.ts";

describe.each(HASHES)("%s", (hash) => {
  const repo = oneCommit({ hash });
  const times = [1_000_000_000, 1_500_000_000, 1_700_000_000].map((seconds) => {
    const id = repo
      .gitWith({ input: `Lost at ${seconds}\n` }, "hash-object", "-w", "--stdin")
      .toString()
      .trim();
    utimesSync(loosePath(repo, id), seconds, seconds);
    return { id, seconds };
  });
  times.sort((a, b) => a.id.localeCompare(b.id));
  repo.git("repack", "--cruft", "-d");
  const path = packFile(repo, ".mtimes");
  const columns = (text: Buffer) => dataLines(text.toString()).map((line) => line.split(" "));

  test("each object has the time that its loose file had", () => {
    const listed = columns(succeed(repo, "show", path)).map(([, id, seconds]) => ({ id, seconds: Number(seconds) }));
    expect(listed).toEqual(times);
    const values = valuesOf(expectEveryByte(repo, path), "Modification time");
    expect(values.map((value) => value.replace(/ \(.*\)/, ""))).toEqual(
      times.map(({ id, seconds }) => `${seconds} for ${id.slice(0, 12)}`),
    );
  });

  test("a copy on its own has times and no ids", () => {
    const folder = repoAt(tempDir());
    folder.write("copy", readFileSync(path));
    expect(columns(succeed(folder, "show", "./copy")).map((row) => Number(row[1]))).toEqual(
      times.map(({ seconds }) => seconds),
    );
  });

  test("a file that has lost a row is reported", () => {
    rewrite(path, (bytes) => Buffer.concat([bytes.subarray(0, 12), bytes.subarray(16)]), hash);
    const { status, stderr } = repo.gitfiles("show", path);
    expect(status).toBe(1);
    expect(stderr).toMatch(/\.mtimes: covers 2 objects, but pack-\w+\.idx has 3/);
  });
});
