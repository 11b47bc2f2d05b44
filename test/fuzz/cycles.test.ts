import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { craftPack, sha1 } from "../../fixtures/packs.ts";
import { loosePath, oneCommit } from "../../fixtures/scenarios.ts";
import { hoverOnWord, writeObject } from "../lsp/editor.ts";
import { bounded, startCapped, told } from "./capped.ts";

/** No object can hold its own id, but a file can have a false name. */
function forge(repo, id: string, type: string, content: Buffer): void {
  repo.write(loosePath(repo, id), deflateSync(Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content])));
}

test("deltas that are each other's base", async () => {
  const repo = oneCommit();
  const [a, b, own] = [sha1("a"), sha1("b"), sha1("own")];
  const data = Buffer.from([1, 1, 0x90, 1]);
  const { pack } = craftPack(join(repo.gitDir, "objects", "pack"), [
    { id: a, base: b, data },
    { id: b, base: a, data },
    { id: own, base: own, data },
  ]);
  const client = await startCapped(repo);
  await bounded(client, async () => {
    for (const form of ["listing", "bytes"] as const)
      expect((await client.view({ target: pack, form })).text).toContain("its own base");
    for (const id of [a.toString("hex"), own.toString("hex")]) {
      expect(await told(client.view({ target: id }))).toContain("its own base");
      expect(await hoverOnWord(client, repo, id)).toContain("its own base");
    }
  });
});

test("symbolic refs, alternates and includes that lead back to themselves", async () => {
  const [repo, other] = [oneCommit(), oneCommit()];
  const borrowed = other.commit("Borrowed");
  repo.write(".git/objects/info/alternates", `.\n${other.gitDir}/objects\n`);
  other.write(".git/objects/info/alternates", `${repo.gitDir}/objects\n`);
  repo.write(".git/refs/heads/ping", "ref: refs/heads/pong\n");
  repo.write(".git/refs/heads/pong", "ref: refs/heads/ping\n");
  repo.write(".git/HEAD", "ref: refs/heads/ping\n");
  repo.write(".git/again", "[include]\npath = again\npath = config\npath = again\n");
  repo.write(".git/config", "[include]\npath = again\n");
  const client = await startCapped(repo);
  await bounded(client, async () => {
    expect((await client.view()).text).toContain("circular");
    expect(await told(client.view({ view: "ref", target: "refs/heads/ping" }))).toMatch(/circular/);
    expect((await client.view({ view: "objects" })).text.split(`${borrowed} commit`)).toHaveLength(2);
    expect(await hoverOnWord(client, repo, borrowed)).toContain("Borrowed");
    expect(await told(client.view({ target: "1".repeat(40) }))).toContain("1111111");
  });
});

test("a tag, a tree and a commit that hold themselves under a false name", async () => {
  const repo = oneCommit();
  const [tag, tree, commit] = ["a", "b", "c"].map((digit) => digit.repeat(40));
  const people = "author A <a@example.com> 1 +0000\ncommitter A <a@example.com> 1 +0000\n";
  forge(repo, tag, "tag", Buffer.from(`object ${tag}\ntype tag\ntag self\n\nItself\n`));
  const folder = (name: string) => Buffer.concat([Buffer.from(`40000 ${name}\0`), Buffer.from(tree, "hex")]);
  forge(repo, tree, "tree", Buffer.concat([folder("d"), folder("e")]));
  forge(repo, commit, "commit", Buffer.from(`tree ${tree}\nparent ${commit}\n${people}\nOwn parent\n`));
  const root = writeObject(repo, `tree ${tree}\n${people}\nEndless\n`, "commit");
  repo.write(".git/refs/tags/self", `${tag}\n`);
  repo.write(".git/refs/heads/main", `${commit}\n`);
  const client = await startCapped(repo);
  await bounded(client, async () => {
    expect(await hoverOnWord(client, repo, tag)).toContain("Itself");
    expect(await hoverOnWord(client, repo, root)).toContain("Endless");
    expect(await hoverOnWord(client, repo, commit)).toContain("Own parent");
    expect((await client.view({ view: "refs" })).text).toContain("refs/tags/self");
    expect((await client.view({ target: `${root}:d/e/d` })).text).toContain(tree);
    for (const target of ["self^{}", "self^{commit}", "main~99999999999"])
      expect(await told(client.view({ target })), target).toMatch(/circular|its own/);
    expect(await client.lenses((await client.view({ target: ".git/index" })).uri)).not.toEqual([]);
  });
});
