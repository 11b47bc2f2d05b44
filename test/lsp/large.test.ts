import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { HASHES } from "../../fixtures/repo.ts";
import { linesOf } from "./client.ts";
import {
  EVENTUALLY,
  gitLines,
  hoverOnWord,
  openNote,
  plainLines,
  startEditor,
  twoCommits,
  writeObject,
} from "./editor.ts";

const times = <T>(count: number, make: (n: number) => T) => Array.from({ length: count }, (_, n) => make(n));
const refsLine = (hover = "") => /Refs: .*/.exec(hover)?.[0].replace(/[`\\]/g, "");

test.each(HASHES)("every name in packed-refs is found on its line, sorted or not (%s)", async (hash) => {
  const { repo, first, tag } = twoCommits(hash);
  const names = ["a", "a-b", "a.b", "a0/b", "ab", "é", "😀", "\uffee", ...times(60, (n) => `t${n}`)].map(
    (name) => `refs/tags/${name}`,
  );
  repo.gitWith(
    { input: names.map((name, n) => `create ${name} ${n % 3 ? first : tag}\n`).join("") },
    "update-ref",
    "--stdin",
  );
  repo.git("pack-refs", "--all");
  const sorted = readFileSync(join(repo.gitDir, "packed-refs"), "utf8");
  const unsorted = `${linesOf(sorted.trimEnd())
    .filter((line) => /^\w/.test(line))
    .reverse()
    .join("\n")}\n`;
  const client = await startEditor(repo);
  for (const text of [sorted, unsorted]) {
    repo.write(".git/packed-refs", text);
    const view = await client.view({ view: "refs" });
    expect(plainLines(view.text)).toEqual(gitLines(repo, "show-ref", "--head", "--dereference"));
    for (const name of names.slice(0, 3)) {
      const { range } = await client.definitionOn(view.uri, `${name}`);
      expect(linesOf(text)[range.start.line]?.split(" ")[1]).toBe(name);
    }
    expect(refsLine(await hoverOnWord(client, repo, repo.git("rev-parse", "HEAD")))).toContain(
      `and ${gitLines(repo, "show-ref", "--head", "-d").filter((line) => line.startsWith(repo.git("rev-parse", "HEAD"))).length - 10} more`,
    );
  }
});

test("among many loose refs, a hover names the right ones or says that its list is not complete", async () => {
  const { repo, first, second } = twoCommits();
  for (let n = 0; n < 6000; n++) repo.write(`.git/refs/heads/b${n}`, `${first}\n`);
  repo.git("branch", "moving", second);
  const client = await startEditor(repo);
  const refsOf = async (id: string) => refsLine(await hoverOnWord(client, repo, id));
  const whole = "Refs: HEAD, refs/heads/main, refs/heads/moving, refs/tags/v1";
  expect(await refsOf(second)).toMatch(new RegExp(`^${whole}$|^Refs: HEAD, refs/heads/main.*not complete`));
  await expect.poll(() => refsOf(second), EVENTUALLY).toBe(whole);

  repo.git("branch", "-f", "moving", first);
  const third = repo.commit("Pick the fruit", { fruit: "ripe\n" });
  expect(await refsOf(third)).toMatch(/^Refs: HEAD, refs\/heads\/main/);
  expect(await refsOf(second)).toMatch(/^Refs: refs\/tags\/v1( \(not complete.*)?$/);
  await expect.poll(() => refsOf(first), EVENTUALLY).toMatch(/ and at least \d+ more$/);
  const pages = await Promise.all([1, 2, 3, 4].map((page) => client.view({ view: "refs", page })));
  expect(pages.flatMap(({ text }) => plainLines(text))).toEqual(gitLines(repo, "show-ref", "--head", "--dereference"));
});

test.each(["--index-version=2", "--index-version=4", "--split-index"])(
  "an index too large to keep in memory is listed, gives a blob's path, and stays fresh (%s)",
  async (option) => {
    const { repo, blob } = twoCommits();
    const entries = times(4100, (n) => `100644 ${blob}\tf${n}/${"folder/".repeat(n === 4000 ? 50_000 : 150)}file\n`);
    repo.gitWith({ input: entries.join("") }, "update-index", "--index-info");
    repo.git("update-index", option);
    const client = await startEditor(repo);
    const [hover, view] = await Promise.all([
      hoverOnWord(client, repo, blob),
      client.view({ target: ".git/index", page: 2 }),
    ]);
    expect(hover).toMatch(/In the index as .*README/);
    expect(plainLines(view.text)).toEqual(gitLines(repo, "ls-files", "--stage").slice(2000, 4000));
    const added = writeObject(repo, "added\n");
    repo.git("update-index", "--add", "--cacheinfo", `100644,${added},zebra`);
    expect(await hoverOnWord(client, repo, added)).toMatch(/In the index as .*zebra/);
  },
);

test("the links of a large buffer follow each edit, and each change of the repository", async () => {
  const { repo, first, second } = twoCommits();
  const later = repo.gitWith({ input: "later\n" }, "hash-object", "--stdin").toString().trim();
  const lines = times(2000, (n) => `${".".repeat(n % 7)} ${[first, later, "nothing"][n % 3]} in step ${n}`);
  const client = await startEditor(repo);
  const uri = await openNote(client, repo, lines.join("\n"));
  const expectLinks = async (...ids: string[]) => {
    const expected = lines.flatMap((text, line) =>
      [...text.matchAll(new RegExp(`\\b(${ids.join("|")})\\b`, "g"))].map(({ index }) => ({ line, character: index })),
    );
    expect((await client.links(uri)).map(({ range }) => range.start)).toEqual(expected);
  };
  await expectLinks(first, second);
  const edits: [at: number, removed: number, ...added: string[]][] = [
    [900, 1, `x${first}`],
    [500, 0, second, "", `a ${second}`],
    [501, 0, ""],
    [10, 700],
    [0, 1, `   ${second}`],
    [5000, 0, second],
  ];
  for (const edit of edits) {
    lines.splice(...edit);
    if (lines.length < 2000) lines.push(...lines.slice(0, 600));
    await client.change(uri, lines.join("\n"));
    await expectLinks(first, second);
  }
  writeObject(repo, "later\n");
  await expectLinks(first, second, later);
  repo.git("prune");
  await expectLinks(first, second);
});
