import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fileUri } from "./client.ts";
import { DELIVERIES, gitLines, hexColumn, openNote, plainLines, startEditor, titled, twoCommits } from "./editor.ts";

describe.each(DELIVERIES)("$delivery", (options) => {
  test("gitfiles.open and gitfiles.parseIndex return the view and show it", async () => {
    const { repo } = twoCommits();
    const client = await startEditor(repo, options);
    expect(client.capabilities.executeCommandProvider?.commands).toEqual(
      expect.arrayContaining(["gitfiles.open", "gitfiles.parseIndex", "gitfiles.openFile"]),
    );
    const tag = await client.execute({ command: "gitfiles.open", arguments: [{ target: "v1" }] });
    expect(plainLines(tag.text)).toEqual(gitLines(repo, "cat-file", "-p", "v1"));
    const index = await client.execute({ command: "gitfiles.parseIndex" });
    expect(hexColumn(index.text)).toBe(readFileSync(join(repo.gitDir, "index"), "hex"));
    const overview = await client.execute({ command: "gitfiles.open" });
    expect(overview.text).toContain("main");
    expect(client.shown.map(({ uri }) => uri)).toEqual([tag.uri, index.uri, overview.uri]);
  });

  test("code actions switch between a view's forms", async () => {
    const { repo } = twoCommits();
    const client = await startEditor(repo, options);
    const listing = await client.view({ target: ".git/index" });
    const bytes = await client.execute(titled(await client.actionsOn(listing.uri), /bytes/i));
    expect(hexColumn(bytes.text)).toBe(readFileSync(join(repo.gitDir, "index"), "hex"));
    const back = await client.execute(titled(await client.actionsOn(bytes.uri), /listing/i));
    expect(back.uri).toBe(listing.uri);
  });
});

test("a client without showDocument only gets the result", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo, { showDocument: false });
  const { text } = await client.execute({ command: "gitfiles.open", arguments: [{ target: "HEAD" }] });
  expect(text).toContain("Water the plant");
  expect(client.shown).toEqual([]);
});

test("a code action opens the id under the cursor", async () => {
  const { repo, first } = twoCommits();
  const client = await startEditor(repo);
  const actions = await client.actionsOn(await openNote(client, repo, `fixes ${first}`), first);
  const { text } = await client.execute(titled(actions, new RegExp(first.slice(0, 7))));
  expect(plainLines(text)).toEqual(gitLines(repo, "cat-file", "-p", first));
});

test("a binary file opened as lossy text has a code action to its view, read from disk", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo);
  const actions = await client.actionsOn(await client.open(fileUri(repo.gitDir, "index")));
  const views = await Promise.all(actions.map((action) => client.execute(action)));
  expect(views.map(({ text }) => plainLines(text))).toContainEqual(gitLines(repo, "ls-files", "--stage"));
});

test("shutdown and exit end the server quietly, with status 0", async () => {
  const { repo } = twoCommits();
  const client = await startEditor(repo);
  await client.view();
  expect(await client.stop()).toBe(0);
  expect(client.stderr).toBe("");
});
