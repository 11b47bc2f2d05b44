import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createRepo, HASHES, tempDir } from "../../fixtures/repo.ts";
import type { ViewParams, ViewResult } from "../../server/protocol.ts";
import { type Client, fileUri, linesOf, pathOf } from "./client.ts";
import { gitLines, hexColumn, plainLines, repack, startEditor, twoCommits } from "./editor.ts";

const ask = (client: Client, name: string, params: ViewParams) =>
  client.request<ViewResult>(`gitfiles/${name}`, params);

describe.each(HASHES)("%s", (hash) => {
  test("gitfiles/view lists objects, the index, all refs and all objects as git does", async () => {
    const { repo, second } = twoCommits(hash);
    const client = await startEditor(repo);
    const revisions = ["HEAD", "v1", "v1^{commit}", "main~1", "HEAD^1", "HEAD@{1}", "HEAD^{tree}", "HEAD:src"];
    for (const target of [...revisions, ":README.md", ":0:src/app.c", second.slice(0, 7)]) {
      expect(plainLines((await client.view({ target })).text), target).toEqual(
        gitLines(repo, "cat-file", "-p", target),
      );
    }
    const listings: [ViewParams, string[]][] = [
      [{ target: ".git/index" }, ["ls-files", "--stage", "--sparse"]],
      [{ view: "refs" }, ["show-ref", "--head", "--dereference"]],
      [{ view: "objects" }, ["cat-file", "--batch-all-objects", "--batch-check"]],
    ];
    for (const [params, command] of listings) {
      const result = await client.view(params);
      expect(plainLines(result.text)).toEqual(gitLines(repo, ...command));
      expect(result).toMatchObject({ form: "listing", page: 1, hasNext: false });
    }
  });

  test("gitfiles/parseIndex gives the bytes of the index, or of a copy outside any repository", async () => {
    const { repo } = twoCommits(hash);
    const [index, copy] = [join(repo.gitDir, "index"), join(tempDir(), "index.bak")];
    copyFileSync(index, copy);
    const client = await startEditor(repo);
    for (const target of [undefined, copy, fileUri(copy)]) {
      const result = await ask(client, "parseIndex", { target });
      expect(result).toMatchObject({ form: "bytes", forms: ["listing", "bytes"], page: 1, pages: 1, hasNext: false });
      expect(pathOf(result.source ?? "")).toBe(target ? copy : index);
      expect(hexColumn(result.text)).toBe(readFileSync(index, "hex"));
      expect(linesOf(result.text)).toContain('44 49 52 43 // "DIRC" // Signature');
    }
  });

  test("gitfiles/showPack and gitfiles/showPackIndex take either file", async () => {
    const { repo } = twoCommits(hash);
    const { pack, idx, listing } = repack(repo);
    const idxListing = repo.gitWith({ input: readFileSync(idx) }, "show-index", `--object-format=${hash}`);
    const client = await startEditor(repo);
    for (const target of [pack, fileUri(idx)]) {
      expect(plainLines((await ask(client, "showPack", { target })).text)).toEqual(listing);
      expect(plainLines((await ask(client, "showPackIndex", { target })).text)).toEqual(
        plainLines(idxListing.toString()),
      );
    }
  });

  test("gitfiles/catFile takes a revision, a loose object's file or a tracked file", async () => {
    const { repo, blob } = twoCommits(hash);
    repo.write("README.md", "not staged\n");
    const client = await startEditor(repo);
    const loose = join(repo.gitDir, "objects", blob.slice(0, 2), blob.slice(2));
    for (const target of ["HEAD:README.md", loose, fileUri(loose), "README.md", fileUri(repo.dir, "README.md")]) {
      expect((await ask(client, "catFile", { target })).text, target).toBe("first line\nsecond line\n");
    }
  });

  test("an object's bytes form is what is hashed", async () => {
    const { repo, second, tag, tree, blob } = twoCommits(hash);
    const client = await startEditor(repo);
    for (const [type, target] of Object.entries({ commit: second, tag, tree, blob })) {
      const content = repo.gitBytes("cat-file", type, target);
      const hashed = Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content]);
      expect(hexColumn((await client.view({ target, form: "bytes" })).text)).toBe(hashed.toString("hex"));
    }
  });
});

test("a revision comes before a relative path, and ./ makes it a path", async () => {
  const repo = createRepo();
  repo.commit("Start", { main: "a file\n" });
  const client = await startEditor(repo);
  expect(plainLines((await client.view({ target: "main" })).text)).toEqual(
    gitLines(repo, "cat-file", "commit", "main"),
  );
  expect((await client.view({ target: "./main" })).text).toBe("a file\n");
});

test("with no target, the overview names the branch and the pack", async () => {
  const { repo } = twoCommits();
  const { name } = repack(repo);
  const { text } = await (await startEditor(repo)).view();
  for (const part of ["HEAD", "main", "index", name]) expect(text).toContain(part);
});

test("the pages of a long view join up, and a page's URI brings its form and page", async () => {
  const repo = createRepo();
  const files = Array.from({ length: 2100 }, (_, n) => `M 644 inline f${n}\ndata <<END\n${n}\nEND\n`);
  const refs = files.map((_, n) => `reset refs/tags/t${n}\nfrom :1\n`);
  const commit = "commit refs/heads/main\nmark :1\ncommitter A <a@example.com> 1 +0000\ndata 0\n";
  repo.gitWith({ input: commit + files.join("") + refs.join("") }, "fast-import", "--quiet");
  repo.git("read-tree", "HEAD");
  const { pack, idx, listing } = repack(repo);
  const client = await startEditor(repo);
  const allPages = async (params: ViewParams) => {
    const pages = [await client.view(params)];
    while (pages.at(-1)?.hasNext) pages.push(await client.view({ ...params, page: pages.length + 1 }));
    expect(pages.length).toBeGreaterThan(1);
    const last = await client.view({ target: pages.at(-1)?.uri });
    expect(last).toMatchObject({ page: pages.length, form: params.form ?? "listing", text: pages.at(-1)?.text });
    return pages.map(({ text }) => text.trimEnd()).join("\n");
  };
  const listings: [ViewParams, string[]][] = [
    [{ target: ".git/index" }, gitLines(repo, "ls-files", "--stage")],
    [{ target: "HEAD^{tree}" }, gitLines(repo, "cat-file", "-p", "HEAD^{tree}")],
    [{ target: pack }, listing],
    [{ target: idx }, plainLines(repo.gitWith({ input: readFileSync(idx) }, "show-index").toString())],
    [{ view: "refs" }, gitLines(repo, "show-ref", "--head", "--dereference")],
    [{ view: "objects" }, gitLines(repo, "cat-file", "--batch-all-objects", "--batch-check")],
  ];
  for (const [params, expected] of listings) expect(plainLines(await allPages(params))).toEqual(expected);
  const index = join(repo.gitDir, "index");
  expect(hexColumn(await allPages({ target: index, form: "bytes" }))).toBe(readFileSync(index, "hex"));

  const { uri, links } = await client.view({ target: index });
  const second = await client.view({ target: index, page: 2 });
  expect(links.map(({ target }) => target)).toContain(second.uri);
  expect((await client.lenses(uri)).filter(({ command }) => command?.title === "Open blob")).toHaveLength(2000);
  expect((await client.lensesOn(second.uri, "\tf999")).map(({ title }) => title)).toContain("Same as HEAD");
});

test("each view logs the git command that shows the same, and the files read", async () => {
  const { repo, second } = twoCommits();
  const client = await startEditor(repo);
  const logOf = async (params: ViewParams) => {
    client.logs.length = 0;
    await client.view(params);
    return client.logs.join("\n");
  };
  expect(await logOf({ target: second })).toMatch(new RegExp(`git cat-file -p .*${second.slice(2)}`, "s"));
  expect(await logOf({ target: ".git/index" })).toMatch(/git ls-files --stage.*index/s);
  expect(await logOf({ view: "refs" })).toMatch(/git show-ref --head --dereference.*HEAD/s);
  const { name, pack, idx } = repack(repo);
  expect(await logOf({ target: pack })).toContain("git verify-pack -v");
  expect(await logOf({ target: idx })).toContain("git show-index");
  expect(await logOf({ target: repo.git("rev-parse", "HEAD~") })).toContain(name);
});

test("gitfiles/fileKind tells git's binary and text files from all others", async () => {
  const { repo, blob } = twoCommits();
  const client = await startEditor(repo);
  const kindOf = (...path: string[]) =>
    client.request<{ kind: string; repository?: string }>("gitfiles/fileKind", { uri: fileUri(...path) });
  const repository = fileUri(repo.gitDir);
  expect(await kindOf(repo.gitDir, "objects", blob.slice(0, 2), blob.slice(2))).toEqual({ kind: "binary", repository });
  const { pack, idx } = repack(repo);
  for (const path of [pack, idx, join(repo.gitDir, "index")]) {
    expect(await kindOf(path), path).toEqual({ kind: "binary", repository });
  }
  for (const name of ["HEAD", "config", "refs/heads/main", "logs/HEAD"]) {
    expect(await kindOf(repo.gitDir, name), name).toEqual({ kind: "text", repository });
  }
  repo.write("index", "of a book\n");
  expect((await kindOf(repo.dir, "index")).kind).toBe("other");
  expect(await kindOf(tempDir(), "missing")).toEqual({ kind: "other" });
});
