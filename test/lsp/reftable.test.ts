import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeWithNewGit, NEW_GIT, recorded } from "../../fixtures/newer-git.ts";
import { createRepo, HASHES, repoAt } from "../../fixtures/repo.ts";
import { fileUri } from "./client.ts";
import { EVENTUALLY, gitLines, hoverOnWord, plainLines, startEditor } from "./editor.ts";

function stacked(hash: string) {
  const repo = repoAt(join(recorded("reftable").dir, hash));
  const answer = (name: string) => plainLines(readFileSync(join(repo.dir, name), "utf8"));
  const idOf = (name: string) =>
    answer("refs.txt")
      .find((line) => line.endsWith(` ${name}`))
      ?.split(" ")[0] ?? "";
  return { repo, answer, idOf };
}

const namedRefs = (hover = "") => /Refs: .*/.exec(hover)?.[0].match(/refs\/[^\s,`\]]+/g);

describe.each(HASHES)("%s", (hash) => {
  test("revisions name what they do in git", async () => {
    const { repo, answer } = stacked(hash);
    const client = await startEditor(repo);
    for (const [target, id] of answer("revisions.txt").map((line) => line.split(" "))) {
      expect((await client.view({ target })).text, target).toBe((await client.view({ target: id })).text);
    }
  });

  test("each ref is found through the index", async () => {
    const { repo, answer } = stacked(hash);
    const client = await startEditor(repo);
    for (const [id, target = ""] of answer("refs.txt").map((line) => line.split(" "))) {
      if (!target.endsWith("^{}")) expect((await client.view({ view: "ref", target })).text, target).toContain(id);
    }
  });

  test("a hover on an id names the refs that git does: peeled and symbolic, but not deleted or moved", async () => {
    const { repo, answer, idOf } = stacked(hash);
    const client = await startEditor(repo);
    expect(namedRefs(await hoverOnWord(client, repo, idOf("refs/heads/alias")))).toEqual(answer("points-at.txt"));
  });
});

test("a ref leads to its view, and from there to its record in the table", async () => {
  const { repo, idOf } = stacked("sha1");
  const client = await startEditor(repo);
  const refs = await client.open((await client.view({ view: "refs" })).uri);
  expect(await client.hoverOn(refs, "refs/tags/t77")).toContain("in the table");
  const view = await client.open((await client.definitionOn(refs, "refs/tags/t77")).uri);
  expect(await client.text(view)).toContain(idOf("refs/tags/t77"));
  const record = await client.definitionOn(view, "0x0000");
  expect(await client.lineAt(record)).toBe("// refs/tags/t77");
  expect(await client.hoverOn(await client.open(record.uri), "Prefix length")).toContain("the key before it");
});

describeWithNewGit("a reftable repository that changes", () => {
  const create = () => createRepo({ git: NEW_GIT, initArgs: ["--ref-format=reftable"] });

  test("refs and hovers are right after each command, across compaction", async () => {
    const repo = create();
    const first = repo.commit("First");
    repo.commit("Second");
    const client = await startEditor(repo);
    const { uri } = await client.view({ view: "refs" });
    const commands = [`switch -qc x ${first}`, `tag -a v -m v ${first}`, "pack-refs", "branch y", "branch -m x z"];
    for (const command of [...commands, "tag -d v", "pack-refs", "switch -q --detach main", "branch -D y"]) {
      repo.git(...command.split(" "));
      expect(plainLines(await client.read(uri)), command).toEqual(gitLines(repo, "show-ref", "--head", "-d"));
      const pointing = gitLines(repo, "for-each-ref", "--points-at", first, "--format=%(refname)");
      expect(namedRefs(await hoverOnWord(client, repo, first)), command).toEqual(pointing);
    }
  });

  test("an open view of HEAD is refreshed by a switch of branch", async () => {
    const repo = create();
    repo.commit("First");
    const client = await startEditor(repo);
    const uri = await client.open((await client.view({ view: "ref", target: "HEAD" })).uri);
    await client.lenses(uri);
    repo.git("switch", "-qc", "elsewhere");
    await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
    expect(await client.read(uri)).toContain("ref: refs/heads/elsewhere");
  });

  test("in a table too large to search, a remote's HEAD is still found by id", async () => {
    const repo = create();
    const first = repo.commit("First");
    const second = repo.commit("Second");
    const input = Array.from({ length: 12_000 }, (_, n) => `create refs/tags/t${n} ${second}\n`).join("");
    repo.gitWith({ input }, "update-ref", "--stdin");
    repo.git("update-ref", "refs/remotes/a/b/main", first);
    repo.git("symbolic-ref", "refs/remotes/a/b/HEAD", "refs/remotes/a/b/main");
    repo.git("pack-refs");
    const client = await startEditor(repo);
    const pointing = gitLines(repo, "for-each-ref", "--points-at", first, "--format=%(refname)");
    expect(namedRefs(await hoverOnWord(client, repo, first))).toEqual(pointing);
    const table = readFileSync(join(repo.gitDir, "reftable", "tables.list"), "utf8").trim();
    const target = fileUri(repo.gitDir, "reftable", table);
    const tags: string[] = [];
    for (let page = 1, hasNext = true; hasNext; page++) {
      const view = await client.view({ target, page });
      tags.push(...(view.text.match(/(?<=^\d+ )\w{40} refs\/tags\/.*/gm) ?? []));
      hasNext = view.hasNext;
    }
    expect(tags).toEqual(gitLines(repo, "show-ref", "--tags"));
  });
});
