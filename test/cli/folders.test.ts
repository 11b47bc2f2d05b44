import { execFileSync } from "node:child_process";
import { readdirSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { TestRepo } from "../../fixtures/repo.ts";
import { conflictedMerge, oneCommit } from "../../fixtures/scenarios.ts";
import { allPages, dataLines, json, succeed } from "./output.ts";

function rowsOf(text: string): Record<string, { size: string; purpose: string }> {
  const rows = dataLines(text).map((line) => line.trim().split(/ {2,}/));
  return Object.fromEntries(rows.map(([size, name, purpose]) => [name, { size, purpose }]));
}

function follow(repo: TestRepo, folder: string, name: string) {
  const { text, links } = json(repo, "show", folder);
  const lines = text.split("\n");
  const link = links.find(
    ({ range: { start, end } }) => lines[start.line]?.slice(start.character, end.character) === name,
  );
  return json(repo, "show", link?.target ?? "no link");
}

test("each file that git writes has its size and its purpose", () => {
  const repo = conflictedMerge();
  repo.git("merge", "--abort");
  repo.git("gc");
  repo.gitWith({ allowFailure: true }, "rebase", "other");
  for (const folder of ["", "rebase-merge", "objects/pack", "objects/info", "info"]) {
    const path = join(repo.gitDir, folder);
    const text = succeed(repo, "show", path).toString();
    const rows = rowsOf(text);
    const names = readdirSync(path, { withFileTypes: true }).map(
      (entry) => entry.name + (entry.isDirectory() ? "/" : ""),
    );
    expect(Object.keys(rows).sort()).toEqual(names.sort());
    expect(text).not.toMatch(/Not known|leftover/);
    if (!folder) expect(rows.HEAD?.size).toBe(`${statSync(join(path, "HEAD")).size} bytes`);
  }
});

test("links lead down, up, and into a submodule's own repository", () => {
  const repo = oneCommit();
  const sub = oneCommit();
  const id = sub.commit("Only in the submodule");
  repo.git("submodule", "add", sub.dir, "lib");
  expect(follow(repo, ".git/objects", ".git/").title).toBe(".git/");
  expect(follow(repo, ".git", "index").text).toContain(repo.git("ls-files", "--stage"));
  expect(follow(repo, ".git/modules", "lib/").text).toContain("A git folder");
  expect(follow(repo, ".git/modules/lib/refs/heads/main", id).text).toContain("Only in the submodule");
});

test("leftovers are named, and only an old lock is warned of", () => {
  const repo = oneCommit();
  const leftovers = [
    "tmp_pack_a1B2c3",
    "tmp_idx_a1B2c3",
    ".tmp-12-pack-ab.pack",
    "pack-a.idx",
    "pack-b.pack",
    "pack-c.keep",
    "old.lock",
    "new.lock",
  ];
  for (const name of leftovers) repo.write(`.git/objects/pack/${name}`, "");
  const then = new Date(Date.now() - 11 * 60_000);
  utimesSync(join(repo.gitDir, "objects/pack/old.lock"), then, then);
  const text = succeed(repo, "show", ".git/objects/pack").toString();
  for (const name of leftovers) expect(rowsOf(text)[name]?.purpose, name).toContain("leftover");
  expect(text.match(/Warning: .*? old/g)).toEqual(["Warning: old.lock: is 11 minutes old"]);
});

test.skipIf(process.platform === "win32")("a FIFO, a dead link and an odd name each get one line", () => {
  const repo = oneCommit();
  execFileSync("mkfifo", [join(repo.gitDir, "FETCH_HEAD")]);
  symlinkSync("nowhere", join(repo.gitDir, "dead"));
  repo.write(".git/two\nlines", "");
  const rows = rowsOf(succeed(repo, "show", ".git").toString());
  expect(rows.FETCH_HEAD?.purpose).toContain("not a regular file");
  expect(rows.dead?.purpose).toContain("a link to nothing");
  expect(rows['"two\\nlines"']?.size).toBe("0 bytes");
  expect(repo.gitfiles("show", ".git/FETCH_HEAD").stderr).toContain("not a regular file");
});

test("a large folder comes in pages", () => {
  const repo = oneCommit();
  const id = repo.git("rev-parse", "HEAD");
  for (let n = 0; n < 2100; n++) repo.write(`.git/refs/tags/t${n}`, `${id}\n`);
  expect(allPages(repo, "show", ".git/refs/tags").map(({ text }) => dataLines(text).length)).toEqual([2000, 100]);
});
