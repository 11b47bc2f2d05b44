import { expect, test } from "vitest";
import { HASHES } from "../../fixtures/repo.ts";
import { DELIVERIES, gitLines, plainLines, repack, startEditor, twoCommits } from "./editor.ts";

test("an empty query offers every ref, and a name narrows them", async () => {
  const { repo } = twoCommits();
  repo.git("branch", "feature/packed");
  repo.git("pack-refs", "--all");
  repo.git("branch", "feature/loose");
  repo.write(".git/refs/heads/main.lock", "");
  const client = await startEditor(repo);
  const names = async (query: string) => (await client.symbols(query)).map(({ name }) => name).join("\n");
  const all = await names("");
  for (const ref of gitLines(repo, "for-each-ref", "--format=%(refname:short)")) expect(all).toContain(ref);
  expect(all).not.toContain(".lock");
  expect(await names("feature")).toMatch(/^.*feature\/loose.*\n.*feature\/packed.*$/);
  expect(await client.symbols("no-such-thing")).toEqual([]);
});

test.each(DELIVERIES)("a picked ref opens on what it points at: $delivery", async (options) => {
  const { repo, first } = twoCommits();
  repo.git("branch", "seedling", first);
  const client = await startEditor(repo, options);
  const [symbol] = await client.symbols("seedling");
  expect(await client.read(symbol?.location.uri ?? "")).toMatch(new RegExp(`${first}|Plant the seed`));
});

test.each(HASHES.flatMap((hash) => DELIVERIES.map((options) => ({ hash, ...options }))))(
  "the start of an id finds its object, loose or packed: $hash, $delivery",
  async ({ hash, textDocumentContent }) => {
    const { repo, first, tag, tree, blob } = twoCommits(hash);
    repack(repo);
    const loose = repo.commit("Loose", { f: "x\n" });
    const client = await startEditor(repo, { textDocumentContent });
    for (const id of [first, tag, tree, blob, loose]) {
      const symbol = (await client.symbols(id.slice(0, 7))).find(({ name }) => name.includes(id.slice(0, 7)));
      expect(symbol?.location.range).toBeDefined();
      expect(plainLines(await client.read(symbol?.location.uri ?? ""))).toEqual(gitLines(repo, "cat-file", "-p", id));
    }
  },
);
