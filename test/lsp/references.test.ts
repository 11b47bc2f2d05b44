import { describe, expect, test } from "vitest";
import type { Location } from "vscode-languageserver";
import { createRepo } from "../../fixtures/repo.ts";
import type { Client } from "./client.ts";
import { DELIVERIES, openNote, startEditor, twoCommits } from "./editor.ts";

async function linesReferring(client: Client, repo: { dir: string }, word: string) {
  const locations = await client.request<Location[] | null>("textDocument/references", {
    textDocument: { uri: await openNote(client, repo, `${word}\n`) },
    position: { line: 0, character: 2 },
    context: { includeDeclaration: true },
  });
  return locations && Promise.all(locations.map((location) => client.lineAt(location)));
}

describe.each(DELIVERIES)("$delivery", ({ textDocumentContent }) => {
  test("each holder, at the line that names the object", async () => {
    const { repo, first, second, tree, blob } = twoCommits();
    const client = await startEditor(repo, { textDocumentContent });
    const lines = (word: string) => linesReferring(client, repo, word);
    const reflog = (age: number) => expect.stringMatching(new RegExp(`^@\\{${age}\\} `));
    const entry = repo.git("ls-tree", "HEAD", "README.md");
    expect(await lines(blob.slice(0, 10))).toEqual([repo.git("ls-files", "--stage", "README.md"), entry, entry]);
    expect(await lines(second)).toEqual([second, reflog(0), reflog(0), `object ${second}`]);
    expect(await lines(first)).toEqual([reflog(1), reflog(1), `parent ${first}`]);
    expect(await lines(tree)).toContain(`tree ${tree}`);
    expect(await lines("nothing")).toBeNull();
  });

  test("of many holders, ten and then the view that counts them", async () => {
    const repo = createRepo();
    repo.commit("Copies", Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`f${n}`, "same\n"])));
    const blob = repo.git("rev-parse", "HEAD:f0");
    const lines = await linesReferring(await startEditor(repo, { textDocumentContent }), repo, blob);
    expect(lines?.slice(0, 10)).toEqual(repo.git("ls-files", "--stage").split("\n").slice(0, 10));
    expect(lines?.slice(10)).toEqual([repo.git("ls-tree", "HEAD", "f0"), expect.stringContaining("Who holds")]);
  });
});

test("an entry on a later page of a large tree", async () => {
  const repo = createRepo();
  const write = (input: string, ...args: string[]) =>
    repo
      .gitWith({ input }, ...args)
      .toString()
      .trim();
  const [filler, last] = ["filler", "last"].map((text) => write(text, "hash-object", "-w", "--stdin"));
  const entries = Array.from({ length: 2500 }, (_, n) => `100644 blob ${filler}\tf${n}\n`);
  write(`${entries.join("")}100644 blob ${last}\tz\n`, "mktree");
  expect(await linesReferring(await startEditor(repo), repo, last ?? "")).toEqual([`100644 blob ${last}\tz`]);
});
