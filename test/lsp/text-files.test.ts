import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempDir } from "../../fixtures/repo.ts";
import { fileUri, pathOf } from "./client.ts";
import { startEditor, twoCommits } from "./editor.ts";

test("each field of a reflog line has its own hover", async () => {
  const { repo, second } = twoCommits();
  const client = await startEditor(repo);
  const uri = await client.open(fileUri(repo.gitDir, "logs", "HEAD"));
  expect(await client.hoverOn(uri, second)).toMatch(/after this change.*Water the plant/s);
  expect(await client.hoverOn(uri, "0".repeat(40))).toContain("did not exist");
  expect(await client.hoverOn(uri, "Mitter")).toContain("Who made the change");
  expect(await client.hoverOn(uri, repo.git("log", "-1", "--format=%ct"))).toContain(
    repo.git("log", "-1", "--format=%ci"),
  );
});

test("config is explained as the buffer has it", async () => {
  const { repo } = twoCommits();
  repo.write(".git/more", "");
  const client = await startEditor(repo);
  const text =
    '[Remote "o"]\r\n\tpush = :refs/heads/\\\r\nold\r\n[extensions]\r\n\tworktreeConfig\r\n[include]\r\n\tpath = more\r\n';
  const uri = await client.open(fileUri(repo.gitDir, "config"), text);
  expect(await client.hoverOn(uri, "Remote")).toContain("Another repository");
  expect(await client.hoverOn(uri, "old")).toContain("Deletes the remote's refs/heads/old");
  expect(await client.hoverOn(uri, "worktreeConfig")).toMatch(/config\.worktree.*it is true/);
  expect(pathOf((await client.followLink(uri, "more")).uri)).toBe(join(repo.gitDir, "more"));
  await client.change(uri, "[core]\n\t!oops\n");
  expect(await client.hoverOn(uri, "oops")).toContain("git refuses");
});

test("the end of a packed-refs of 100,000 lines is explained", async () => {
  const { repo, second, tag } = twoCommits();
  const refs = Array.from({ length: 100_000 }, (_, n) => `${second} refs/heads/b${n}\n`);
  const client = await startEditor(repo);
  const uri = await client.open(
    fileUri(repo.gitDir, "packed-refs"),
    `${refs.join("")}${tag} refs/tags/v1\n^${second}\n`,
  );
  expect((await client.hover(uri, { line: 100_001, character: 5 }))?.contents.value).toMatch(
    /peeled.*Water the plant/s,
  );
});

test("a worktree's files lead to each other", async () => {
  const { repo } = twoCommits();
  const dotGit = join(tempDir(), "w", ".git");
  repo.git("worktree", "add", join(dotGit, ".."));
  const own = join(repo.gitDir, "worktrees", "w");
  const client = await startEditor(repo);
  const folder = await client.followLink(await client.open(fileUri(dotGit)), own);
  expect(await client.hoverOn(folder.uri, "commondir")).toContain("all worktrees share");
  const gitdir = await client.followLink(folder.uri, "gitdir");
  expect(pathOf(gitdir.uri)).toBe(join(own, "gitdir"));
  expect(pathOf((await client.followLink(await client.open(gitdir.uri), dotGit)).uri)).toBe(dotGit);
});

test("a chain leads to its layers, and alternates to their folder", async () => {
  const { repo } = twoCommits();
  const other = twoCommits().repo;
  repo.git("commit-graph", "write", "--reachable", "--split");
  const objects = join(other.gitDir, "objects");
  repo.write(".git/objects/info/alternates", `${objects}\n`);
  const client = await startEditor(repo);
  const chain = join(repo.gitDir, "objects/info/commit-graphs/commit-graph-chain");
  const layer = readFileSync(chain, "utf8").trim();
  expect(await client.hoverOn(await client.open(fileUri(chain)), layer)).toContain("One layer of the commit-graph");
  const alternates = await client.open(fileUri(repo.gitDir, "objects/info/alternates"));
  expect(await client.text((await client.followLink(alternates, objects)).uri)).toContain("The object store");
});

test("a copy outside any repository is explained", async () => {
  const { repo } = twoCommits("sha256");
  repo.git("pack-refs", "--all");
  const client = await startEditor(undefined);
  const uri = await client.open(fileUri(tempDir(), "saved"), readFileSync(join(repo.gitDir, "packed-refs"), "utf8"));
  expect(await client.hoverOn(uri, "sorted")).toContain("binary search");
});
