import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createRepo, HASHES, type TestRepo } from "../../fixtures/repo.ts";
import { rangeOf } from "./client.ts";
import { hoverOnWord, openNote, startEditor, twoCommits, writeObject } from "./editor.ts";

function blobWithIdLike(repo: TestRepo, pattern: RegExp): string {
  for (let n = 0; ; n++) {
    const content = `${n}\n`;
    const id = createHash("sha1").update(`blob ${content.length}\0${content}`).digest("hex");
    if (pattern.test(id)) return writeObject(repo, content);
  }
}

describe.each(HASHES)("%s", (hash) => {
  test("every id on a line is found, in each of the ways git and forges print them", async () => {
    const { repo, first, second } = twoCommits(hash);
    const client = await startEditor(repo);
    const [a, b] = [first.slice(0, 7), second.slice(0, 7)];
    const lines: [string, string[]][] = [
      [`feedback 20261221 #aabbccdd ${a} 123e4567-e89b-12d3-a456-426614174000 ${b}`, [a, b]],
      [`${a}..${b}`, [a, b]],
      [`${a}...${b}`, [a, b]],
      [`index ${a}..${b} 100644`, [a, b]],
      [`v1.0-3-g${a}`, [a]],
      [`https://example.com/r/commit/${second}?w=1`, [second]],
      [`${a.toUpperCase()} ${second.toUpperCase()}`, [a.toUpperCase(), second.toUpperCase()]],
      [`/* reverts (${a}), "${b}". */`, [a, b]],
    ];
    for (const [line, ids] of lines) {
      const uri = await openNote(client, repo, line);
      expect.soft(await client.linkTexts(uri), line).toEqual(ids);
      for (const id of ids) {
        const range = rangeOf(line, id);
        const hover = await client.hover(uri, range.start);
        expect.soft(hover?.range, line).toEqual(range);
        expect.soft(hover?.contents.value, line).toContain(id.toLowerCase() === a ? "Plant the seed" : "It was dry.");
      }
    }
  });

  test("hex that is too short, part of a word or no object's id has no hover, link or definition", async () => {
    const { repo, second } = twoCommits(hash);
    const client = await startEditor(repo);
    const id = second.slice(0, 7);
    const nearMiss = second.slice(0, -1) + (second.endsWith("0") ? "1" : "0");
    const words = ["feedback", "20261221", "aabbccdd", id.slice(0, 6), `x${id}`, `${id}z`, `${second}0`, nearMiss];
    for (const word of [...words, `é${id}`, `my_${id}`, "0".repeat(second.length)]) {
      const uri = await openNote(client, repo, word);
      expect.soft(await client.hoverOn(uri, word), word).toBeUndefined();
      expect.soft(await client.links(uri), word).toEqual([]);
      expect.soft(await client.definitions(uri, { line: 0, character: 4 }), word).toEqual([]);
    }
  });
});

test("ids that look like numbers work", async () => {
  const repo = createRepo();
  const client = await startEditor(repo);
  for (const pattern of [/^[1-9]\d{6}/, /^\d{4}e\d\d/, /^000\d{4}/]) {
    const id = blobWithIdLike(repo, pattern);
    expect(await hoverOnWord(client, repo, id.slice(0, 7))).toContain(repo.git("cat-file", "-p", id));
    expect((await client.view({ target: id.slice(0, 7) })).text).toBe(repo.gitBytes("cat-file", "-p", id).toString());
  }
});

test.each([
  { kind: "an emoji and a combining accent", before: "😀 e\u0301 ", line: 0, character: 6 },
  { kind: "CRLF", before: "one\r\ntwo\r\n> ", line: 2, character: 2 },
  { kind: "a lone CR", before: "one\rtwo ", line: 1, character: 4 },
  { kind: "a BOM", before: "\uFEFF", line: 0, character: 1 },
])("the range is exact in UTF-16 after $kind", async ({ before, line, character }) => {
  const { repo, second } = twoCommits();
  const client = await startEditor(repo, { positionEncodings: ["utf-8", "utf-32", "utf-16"] });
  expect(client.capabilities.positionEncoding ?? "utf-16").toBe("utf-16");
  const uri = await openNote(client, repo, `${before}${second.slice(0, 9)}\r\n`);
  const range = { start: { line, character }, end: { line, character: character + 9 } };
  expect((await client.hover(uri, range.start))?.range).toEqual(range);
  expect((await client.hover(uri, { line, character: character + 8 }))?.range).toEqual(range);
  expect((await client.links(uri)).map((link) => link.range)).toEqual([range]);
});

test("the range is exact in a view, after an emoji in a message or CRLF in a blob", async () => {
  const { repo, first } = twoCommits();
  const commit = repo.commit(`😀 e\u0301 reverts ${first.slice(0, 9)}`, { f: "x\n" });
  const blob = writeObject(repo, `one\r\n😀 ${first.slice(0, 9)}\r\n`);
  const client = await startEditor(repo);
  for (const target of [commit, blob]) {
    const { uri, text } = await client.view({ target });
    const lines = text.split("\n");
    const line = lines.findLastIndex((each) => each.includes("😀"));
    const character = lines[line]?.indexOf(first.slice(0, 9)) ?? -1;
    const range = { start: { line, character }, end: { line, character: character + 9 } };
    expect((await client.hover(uri, range.start))?.range).toEqual(range);
  }
});
