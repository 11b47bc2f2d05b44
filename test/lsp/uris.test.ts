import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { URI } from "vscode-uri";
import { repoAt, tempDir } from "../../fixtures/repo.ts";
import { fileUri, pathOf } from "./client.ts";
import { DELIVERIES, EVENTUALLY, hoverOnWord, startEditor, twoCommits } from "./editor.ts";

/** One URI as VS Code, Node and an editor with lower-case escapes spell it. */
function spellings(uri: string): string[] {
  return [
    URI.parse(uri).toString(),
    new URL(uri.replace(/%(3A|40|2B|3D|26|2C|28|29)/gi, (escaped) => decodeURIComponent(escaped))).href,
    uri.replace(/%[0-9A-F]{2}/g, (escaped) => escaped.toLowerCase()),
  ];
}

/** A clone in a folder whose name needs escaping. Its `c:` stands in for a Windows drive. */
function oddlyNamedClone() {
  const origin = twoCommits();
  const dir = join(tempDir(), process.platform === "win32" ? "c" : "c:", "my répo #1 100%41 a+b@c=d&(e)");
  origin.repo.git("clone", "-q", ".", dir);
  return { ...origin, repo: repoAt(dir) };
}

describe.each(DELIVERIES)("$delivery", (options) => {
  test("a folder whose name needs escaping is one repository, however it is spelled", async () => {
    const { repo, first, second } = oddlyNamedClone();
    const client = await startEditor(undefined, { ...options, folders: [pathToFileURL(repo.dir).href] });
    const view = await client.view({ target: second });
    for (const uri of spellings(fileUri(repo.dir, "notes.txt"))) {
      await client.open(uri, second);
      expect(await client.hoverOn(uri, second)).toContain("Water the plant");
      expect((await client.view({ uri, target: second })).uri).toBe(view.uri);
      await client.close(uri);
    }
    for (const uri of spellings(view.uri)) {
      expect(await client.read(uri)).toBe(view.text);
      expect(await client.hoverOn(uri, first)).toContain("Plant the seed");
    }
  });

  test("targets with odd characters survive re-encoding", async () => {
    const { repo } = twoCommits();
    const name = "dir/a b#c%41+é.txt";
    repo.commit("Odd", { [name]: "odd content\n" });
    const client = await startEditor(repo, options);
    for (const target of [`HEAD:${name}`, "HEAD@{1}", "v1^{tree}"]) {
      const view = await client.view({ target });
      for (const uri of spellings(view.uri)) expect((await client.view({ target: uri })).text, uri).toBe(view.text);
    }
    const { uri } = await client.view({ target: `HEAD:${name}` });
    expect(pathOf(uri)).toMatch(/\.txt$/);
    expect(await client.read(uri)).toBe("odd content\n");
  });
});

test("a refresh names the view that the editor opened", async () => {
  const { repo } = oddlyNamedClone();
  const client = await startEditor(repo);
  const uri = await client.open(URI.parse((await client.view({ view: "refs" })).uri).toString());
  repo.git("branch", "topic");
  await expect.poll(() => client.refreshes.map(decodeURIComponent), EVENTUALLY).toContain(decodeURIComponent(uri));
});

test("a folder reached by a symlink is the same repository", async () => {
  const { repo, second } = twoCommits();
  const dir = join(tempDir(), "link");
  symlinkSync(repo.dir, dir, "junction");
  const client = await startEditor(undefined, { folders: [dir, repo.dir] });
  expect(await hoverOnWord(client, { dir }, second)).toContain("Water the plant");
  const head = await client.open(fileUri(dir, ".git", "HEAD"));
  expect(await client.hoverOn(head, "refs/heads/main")).toContain("Water the plant");
  const [linked, direct] = await Promise.all(
    [dir, repo.dir].map((root) => client.view({ target: join(root, ".git", "index") })),
  );
  expect(linked?.uri).toBe(direct?.uri);
  expect((await client.request<{ text: string }>("gitfiles/catFile", { target: join(dir, "src/app.c") })).text).toBe(
    "int watered;\n",
  );
  expect(await client.symbols("v1")).toHaveLength(1);
});
