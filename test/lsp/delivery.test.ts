import { readdirSync, statSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { pathOf } from "./client.ts";
import { DELIVERIES, gitLines, openNote, plainLines, startEditor, twoCommits } from "./editor.ts";

const AS_FILES = { textDocumentContent: false };

function filesUnder(folder: string): string[] {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile()).sort();
}

test.each(DELIVERIES)("a view's URI holds its text, and answers opened or not: $delivery", async (options) => {
  const { repo, first } = twoCommits();
  const client = await startEditor(repo, options);
  const { uri, text } = await client.view({ target: "HEAD" });
  expect(uri).toMatch(new RegExp(`^${options.scheme}:.*\\.gitfiles$`));
  expect(await client.read(uri)).toBe(text);
  expect(await client.hoverOn(uri, first)).toContain("Plant the seed");
  await client.open(uri);
  expect(await client.hoverOn(uri, first)).toContain("Plant the seed");
  await client.close(uri);
  expect(await client.hoverOn(uri, first)).toContain("Plant the seed");
});

test.each(DELIVERIES)("another server, with no workspace, knows a view by its URI: $delivery", async (options) => {
  const { repo, blob } = twoCommits();
  const maker = await startEditor(repo, options);
  const { uri, text } = await maker.view({ target: ".git/index" });
  const bytes = await maker.view({ target: "HEAD", form: "bytes" });
  const other = await startEditor(undefined, { ...options, home: maker.home });
  await other.open(uri);
  expect(await other.hoverOn(uri, blob)).toContain("first line");
  expect((await other.lensesOn(uri, "README.md")).map(({ title }) => title)).toContain("Same as HEAD");
  expect(await other.read((await other.definitionOn(uri, blob)).uri)).toBe("first line\nsecond line\n");
  expect((await other.view({ target: uri })).text).toBe(text);
  expect(await other.view({ target: bytes.uri })).toMatchObject({ form: "bytes", text: bytes.text });
  expect(plainLines((await other.view({ uri, target: "v1" })).text)).toEqual(gitLines(repo, "cat-file", "-p", "v1"));
});

test("gitfiles: URIs are declared, and need no file", async () => {
  const { repo, second } = twoCommits();
  const client = await startEditor(repo);
  expect(client.capabilities).toMatchObject({ workspace: { textDocumentContent: { schemes: ["gitfiles"] } } });
  await client.definitionOn(await openNote(client, repo, second), second);
  expect(filesUnder(client.home)).toEqual([]);
});

test.skipIf(process.platform === "win32")("a cached file is read-only, in a private folder of the cache", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo, AS_FILES);
  const path = pathOf((await client.view({ target: "HEAD" })).uri);
  expect(relative(client.home, path).split(sep)[0]).not.toBe("..");
  expect(statSync(path).mode & 0o222).toBe(0);
  const modes: number[] = [];
  for (let folder = dirname(path); folder !== client.home; folder = dirname(folder)) {
    modes.push(statSync(folder).mode & 0o777);
  }
  expect(modes).toContain(0o700);
});

test("of a view's links, only the one that is followed is written", async () => {
  const { repo, tree } = twoCommits();
  const client = await startEditor(repo, AS_FILES);
  const { uri } = await client.view({ view: "objects" });
  const before = filesUnder(client.home);
  expect((await client.links(uri)).length).toBeGreaterThan(5);
  expect(filesUnder(client.home)).toEqual(before);
  const followed = await client.followLink(uri, tree);
  expect(filesUnder(client.home)).toEqual([...before, pathOf(followed.uri)].sort());
});
