import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { Location } from "vscode-languageserver";
import { HASHES } from "../../fixtures/repo.ts";
import { type Client, fileUri, linesOf, pathOf } from "./client.ts";
import {
  DELIVERIES,
  gitLines,
  hexColumn,
  openNote,
  plainLines,
  repack,
  startEditor,
  titled,
  twoCommits,
} from "./editor.ts";

/** The first `length` bytes that a bytes form shows from a location on, as hex. */
async function hexAt(client: Client, { uri, range }: Location, length: number): Promise<string> {
  const lines = linesOf(await client.read(uri)).slice(range.start.line);
  return hexColumn(lines.join("\n")).slice(0, length * 2);
}

describe.each(DELIVERIES)("$delivery", ({ textDocumentContent, scheme }) => {
  describe.each(["definitionOn", "followLink"] as const)("%s", (follow) => {
    test.each(HASHES)("HEAD -> branch -> commit -> tree -> blob, %s", async (hash) => {
      const { repo, first, second, tree, blob } = twoCommits(hash);
      const client = await startEditor(repo, { textDocumentContent });
      const step = async (from: string, needle: string) => client.open((await client[follow](from, needle)).uri);

      const branch = await step(await client.open(fileUri(repo.gitDir, "HEAD")), "refs/heads/main");
      expect(pathOf(branch)).toBe(join(repo.gitDir, "refs", "heads", "main"));
      const commitView = await step(branch, second);
      expect(commitView.split(":")[0]).toBe(scheme);
      expect(plainLines(await client.read(commitView))).toEqual(gitLines(repo, "cat-file", "-p", second));
      expect(plainLines(await client.read(await step(commitView, first)))).toEqual(
        gitLines(repo, "cat-file", "-p", first),
      );
      const treeView = await step(commitView, tree);
      expect(plainLines(await client.read(treeView))).toEqual(gitLines(repo, "cat-file", "-p", tree));
      const blobView = await step(treeView, blob);
      expect(await client.read(blobView)).toBe("first line\nsecond line\n");
      expect(blobView).toMatch(/\/README\.md$/);
    });

    test("a packed ref leads to its line in packed-refs, until a loose one wins", async () => {
      const { repo, first, second } = twoCommits();
      repo.git("branch", "main-2");
      repo.git("branch", "aaa");
      repo.git("pack-refs", "--all");
      const client = await startEditor(repo, { textDocumentContent });
      const head = await client.open(fileUri(repo.gitDir, "HEAD"));
      const packed = await client[follow](head, "refs/heads/main");
      expect(pathOf(packed.uri)).toBe(join(repo.gitDir, "packed-refs"));
      expect(await client.lineAt(packed)).toBe(`${second} refs/heads/main`);
      repo.git("update-ref", "refs/heads/main", first);
      expect(await client.lineAt(await client[follow](head, "refs/heads/main"))).toBe(first);
    });

    test("an object leads to its bytes in its pack, and a pack's name to its listing", async () => {
      const { repo, first } = twoCommits();
      const { name, pack, listing, entry } = repack(repo);
      const { offset, length } = entry(first);
      const client = await startEditor(repo, { textDocumentContent });
      const { uri, text } = await client.view({ target: first });
      const bytes = await client[follow](uri, /offset [\d,]*\d/.exec(text)?.[0] ?? "offset");
      expect(await hexAt(client, bytes, length)).toBe(readFileSync(pack).toString("hex", offset, offset + length));

      repo.git("update-server-info");
      for (const from of [uri, await client.open(fileUri(repo.gitDir, "objects", "info", "packs"))]) {
        expect(plainLines(await client.read((await client[follow](from, name)).uri))).toEqual(listing);
      }
    });

    test("an id in source code leads to its object, and a tag to its target", async () => {
      const { repo, second, tag } = twoCommits();
      const client = await startEditor(repo, { textDocumentContent });
      const source = await openNote(client, repo, `// Since ${tag.slice(0, 8)}\n`);
      const { uri } = await client[follow](source, tag.slice(0, 8));
      expect(plainLines(await client.read(uri))).toEqual(gitLines(repo, "cat-file", "-p", tag));
      const target = await client[follow](uri, second);
      expect(plainLines(await client.read(target.uri))).toEqual(gitLines(repo, "cat-file", "-p", second));
    });
  });

  test("a text blob leads to its bytes in the pack by a code action, on a later page too", async () => {
    const { repo } = twoCommits();
    const noise = Array.from({ length: 12_000 }, (_, n) => (Math.imul(n ** 2, 2654435761) >>> 0).toString(36));
    repo.commit("Push the rest off the first page", { "A-noise": noise.join("\n") });
    const blob = repo.git("rev-parse", "HEAD:README.md");
    const { pack, entry } = repack(repo);
    const { offset, length } = entry(blob);
    const client = await startEditor(repo, { textDocumentContent });
    const { uri } = await client.view({ target: blob });
    const result = await client.execute(titled(await client.actionsOn(uri), "Show its bytes in the pack"));
    expect(result.page).toBeGreaterThan(1);
    expect(client.shown).toMatchObject([{ uri: result.uri, selection: result.selection }]);
    const range = result.selection ?? expect.unreachable("no selection");
    expect(await hexAt(client, { uri: result.uri, range }, length)).toBe(
      readFileSync(pack).toString("hex", offset, offset + length),
    );
  });

  test("every link of the overview and of each kind of listing can be followed", async () => {
    const { repo } = twoCommits();
    const { pack, idx } = repack(repo);
    const client = await startEditor(repo, { textDocumentContent });
    const targets = ["HEAD", "v1", pack, idx, join(repo.gitDir, "index")].map((target) => ({ target }));
    for (const params of [{}, { view: "refs" }, { view: "objects" }, ...targets] as const) {
      const { uri, links } = await client.view(params);
      expect(links.length).toBeGreaterThan(0);
      for (const { range, target } of links) {
        expect((await client.view({ target })).text).not.toBe("");
        const [definition] = await client.definitions(uri, range.start);
        expect(await client.read(definition?.uri ?? expect.unreachable(`no definition for ${target}`))).not.toBe("");
      }
    }
  });
});
