import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { createRepo, HASHES, type TestRepo } from "../../fixtures/repo.ts";
import { loosePath, story, withHistory } from "../../fixtures/scenarios.ts";
import { gitLines, startEditor } from "../lsp/editor.ts";
import { dataLines, succeed } from "./output.ts";

function expectAsGit(repo: TestRepo, text: string): void {
  const format = "--batch-check=%(objectname) %(objecttype) %(objectsize) %(objectsize:disk)";
  const all = gitLines(repo, "cat-file", "--batch-all-objects", format).map((line) => line.split(" "));
  const tables = text.split("By stored size");
  expect(tables).toHaveLength(2);
  for (const [at, table] of tables.entries()) {
    const rows = dataLines(table).map((line) => line.replaceAll(",", "").split(/ +/).slice(0, 4));
    const sizes = (of: string[][]) => of.map((row) => Number(row[2 + at]));
    expect(sizes(rows)).toEqual(
      sizes(all)
        .sort((a, b) => b - a)
        .slice(0, 50),
    );
    expect(all).toEqual(expect.arrayContaining(rows));
  }
}

test.each(HASHES)("equals git cat-file, loose, packed and both, %s", async (hash) => {
  const repo = withHistory({ hash });
  const large = Array.from({ length: 40 }, (_, n) => story(n)).join("");
  repo.commit("Many", Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`many/${n}`, `${n}`.repeat(n)])));
  repo.commit("Large", { "big/large.txt": large });
  repo.commit("Larger", { "big/large.txt": `${large}more\n` });
  const client = await startEditor(repo);
  const largest = async () => (await client.view({ view: "largest" })).text;
  expectAsGit(repo, await largest());
  repo.git("gc", "-q");
  const packed = await largest();
  expectAsGit(repo, packed);
  expect(dataLines(packed)[0]).toMatch(/ pack-\w+@\d+ +big\/large\.txt$/);
  expect(dataLines(packed)[1]).toMatch(/ pack-\w+@\d+ delta +\(find\)$/);
  repo.commit("Loose again", { "big/other.txt": large.repeat(2) });
  repo.git("read-tree", "--empty");
  const both = await largest();
  expectAsGit(repo, both);
  expect(dataLines(both)[0]).toMatch(/ loose +big\/other\.txt$/);
});

test("an empty repository has none, and a damaged object is named beside the others", () => {
  const repo = createRepo();
  expect(succeed(repo, "largest").toString()).toContain("0 stored objects");
  repo.commit("Only", { f: "f\n" });
  const path = loosePath(repo, repo.git("rev-parse", "HEAD:f"));
  chmodSync(path, 0o644);
  repo.write(path, "not an object");
  const { text } = repo.gitfiles("largest");
  expect(text).toMatch(new RegExp(`Problem.*${path.slice(-38)}`));
  expect(dataLines(text)).toHaveLength(4);
});
