import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createRepo, HASHES } from "../../fixtures/repo.ts";
import { fileUri, linesOf, rangeOf } from "./client.ts";
import { hoverOnWord, liveMarkdown, openNote, repack, startEditor, twoCommits, writeObject } from "./editor.ts";

const short = (id: string) => id.slice(0, 7);

describe.each(HASHES)("%s", (hash) => {
  test("a commit shows subject, author, date, refs, parent, tree, message and changed paths", async () => {
    const { repo, first, second, tree } = twoCommits(hash);
    repo.git("branch", "topic");
    const client = await startEditor(repo);
    const hover = await hoverOnWord(client, repo, second);
    const fields = repo.git("log", "-1", "--format=%s%n%an%n%as%n%b").split("\n");
    for (const part of [...fields, "main", "topic", "v1", short(first), short(tree), "src/app.c"]) {
      expect(hover).toContain(part);
    }
    expect(hover).not.toContain("README.md");
    expect(await hoverOnWord(client, repo, short(second))).toBe(hover);
    expect(await hoverOnWord(client, repo, first)).toContain("README.md");
  });

  test("a tree shows its entries, a blob its size, path and first lines, a tag its target and message", async () => {
    const { repo, second, tag, tree, blob } = twoCommits(hash);
    const client = await startEditor(repo);
    expect(await hoverOnWord(client, repo, tree)).toMatch(/README\.md.*src/s);
    const blobHover = await hoverOnWord(client, repo, blob);
    for (const part of [`${repo.git("cat-file", "-s", blob)} bytes`, "README.md", "first line", "second line"]) {
      expect(blobHover).toContain(part);
    }
    const tagHover = await hoverOnWord(client, repo, tag);
    for (const part of ["v1", short(second), "First harvest"]) expect(tagHover).toContain(part);
  });

  test("a hover ends with the loose file, or the pack and offset", async () => {
    const { repo, second, tag, tree, blob } = twoCommits(hash);
    const client = await startEditor(repo);
    const lastLine = async (id: string) => linesOf((await hoverOnWord(client, repo, id))?.trimEnd() ?? "").at(-1);
    const ids = [second, tag, tree, blob];
    for (const id of ids) expect(await lastLine(id)).toContain(`${id.slice(0, 2)}/${id.slice(2, 7)}`);
    const { name, entry } = repack(repo);
    for (const id of ids) {
      const line = await lastLine(id);
      expect(line).toContain(name.slice(0, 12));
      expect(line?.replaceAll(",", "")).toMatch(new RegExp(`offset ${entry(id).offset}\\b`));
    }
  });
});

test("a deltified object shows its depth, and its own size and content", async () => {
  const repo = createRepo();
  const rows = Array.from({ length: 200 }, (_, row) => `row ${row} of the table\n`);
  for (let version = 0; version < 6; version++) {
    rows.fill(`version ${version} was here\n`, version * 20, version * 20 + 10);
    repo.commit(`Version ${version}`, { table: rows.join("") });
  }
  const deepest = repack(repo).entries.reduce((a, b) => (b.depth > a.depth ? b : a));
  expect(deepest.depth).toBeGreaterThan(1);
  const hover = await hoverOnWord(await startEditor(repo), repo, deepest.id);
  expect(hover).toMatch(new RegExp(`depth ${deepest.depth}\\b`));
  expect(hover?.replaceAll(",", "")).toContain(`${repo.git("cat-file", "-s", deepest.id)} bytes`);
  expect(hover).toContain("version 0 was here");
});

test("a merge shows both parents", async () => {
  const { repo, first, second, tree } = twoCommits();
  const merge = repo.git("commit-tree", "-p", first, "-p", second, "-m", "Join", tree);
  const hover = await hoverOnWord(await startEditor(repo), repo, merge);
  expect(hover).toMatch(new RegExp(`${short(first)}.*${short(second)}`, "s"));
});

test("hovers of large commits, trees and blobs are bounded", async () => {
  const repo = createRepo();
  const names = Array.from({ length: 300 }, (_, n) => `file-${String(n).padStart(3, "0")}`);
  const commit = repo.commit("Many", Object.fromEntries(names.map((name) => [name, "x\n"])));
  const client = await startEditor(repo);
  for (const id of [commit, repo.git("rev-parse", "HEAD^{tree}"), writeObject(repo, names.join("\n"))]) {
    const hover = await hoverOnWord(client, repo, id);
    expect(hover).toContain("file-000");
    expect(hover).not.toContain("file-299");
  }
  const oneLongLine = await hoverOnWord(client, repo, writeObject(repo, "x".repeat(1_000_000)));
  expect(oneLongLine?.length).toBeLessThan(10_000);
});

test("a binary blob's bytes do not reach the hover", async () => {
  const repo = createRepo();
  const hover = await hoverOnWord(await startEditor(repo), repo, writeObject(repo, Buffer.from([0, 1, 2, 255])));
  expect(hover).toMatch(/binary/i);
  expect(hover).not.toContain("\0");
});

test("an ambiguous id lists the candidates", async () => {
  const repo = createRepo();
  const seen = new Map<string, string>();
  let twins: string[] = [];
  for (let n = 0; twins.length === 0; n++) {
    const content = `${n}\n`;
    const prefix = short(createHash("sha1").update(`blob ${content.length}\0${content}`).digest("hex"));
    const other = seen.get(prefix);
    if (other) twins = [other, content].map((each) => writeObject(repo, each));
    seen.set(prefix, content);
  }
  const prefix = short(twins[0] ?? "");
  expect(repo.git("rev-parse", `--disambiguate=${prefix}`).split("\n")).toHaveLength(2);
  const hover = await hoverOnWord(await startEditor(repo), repo, prefix);
  expect(hover).toMatch(/ambiguous/i);
  for (const id of twins) expect(hover).toContain(repo.git("rev-parse", "--short", id));
});

test("ref names have a hover in git's files and in views, but not in ordinary files", async () => {
  const { repo } = twoCommits();
  repo.git("pack-refs", "--all");
  const client = await startEditor(repo);
  const head = await client.open(fileUri(repo.gitDir, "HEAD"));
  expect(await client.hoverOn(head, "refs/heads/main")).toContain("Water the plant");
  const packed = await client.open(fileUri(repo.gitDir, "packed-refs"));
  expect(await client.hoverOn(packed, "refs/tags/v1")).toContain("First harvest");
  const { uri } = await client.view({ view: "refs" });
  expect(await client.hoverOn(uri, "refs/heads/main")).toContain("Water the plant");
  expect(await hoverOnWord(client, repo, "main")).toBeUndefined();
});

test("both ids of a reflog line have a hover", async () => {
  const { repo, first, second } = twoCommits();
  const client = await startEditor(repo);
  const uri = await client.open(fileUri(repo.gitDir, "logs", "HEAD"));
  expect((await client.hover(uri, { line: 1, character: 3 }))?.contents.value).toContain(
    await hoverOnWord(client, repo, first),
  );
  expect(await client.hoverOn(uri, second)).toContain("Water the plant");
});

test("the branch of a new repository is unborn", async () => {
  const repo = createRepo();
  const client = await startEditor(repo);
  const head = await client.open(fileUri(repo.gitDir, "HEAD"));
  expect(await client.hoverOn(head, "refs/heads/main")).toMatch(/unborn/i);
});

test("a hover reads the buffer as edited, not the file", async () => {
  const { repo, first, second } = twoCommits();
  repo.write("build.log", `${first}\n`);
  const client = await startEditor(repo);
  const uri = await client.open(fileUri(repo.dir, "build.log"));
  expect(await client.hoverOn(uri, first)).toContain("Plant the seed");
  await client.change(uri, `${second}\n`);
  expect(await client.hoverOn(uri, second)).toContain("It was dry.");
});

describe("markup", () => {
  const SUBJECT = "[x](command:y) <img src=z> *a*";

  test.each(["markdown", "plaintext"] as const)("a client that asks for %s gets it", async (markup) => {
    const { repo, second } = twoCommits();
    const client = await startEditor(repo, { markup });
    const hover = await client.hover(await openNote(client, repo, second), rangeOf(second, second).start);
    expect(hover?.contents.kind).toBe(markup);
    expect(/\*\*|`/.test(hover?.contents.value ?? "")).toBe(markup === "markdown");
    expect(hover?.contents.value).not.toMatch(/\]\(|^\|/m);
  });

  test("text from the repository makes no link, image or emphasis", async () => {
    const repo = createRepo();
    const text = `${SUBJECT}\n\n\`\`\`\n${SUBJECT}\n\`\`\`\`\n\` ${SUBJECT}\n`;
    repo.commit(text, { "[x](command:y) *a*": text });
    repo.git("commit", "--amend", "--no-edit", "--author", "[x](command:y) *a* <a@example.com>");
    const plain = repo.git("rev-parse", "HEAD");
    repo.git("tag", "-a", "v", "-m", text);
    const ticks = repo.commit(`\` ${SUBJECT} \`\` ${SUBJECT}`, { other: "x\n" });
    const client = await startEditor(repo, { markup: "markdown" });
    const others = ["v", "v^{tree}", "v:[x](command:y) *a*"].map((revision) => repo.git("rev-parse", revision));
    for (const id of [plain, ticks, ...others]) {
      const hover = await hoverOnWord(client, repo, id);
      expect(hover).toContain("[x](command:y)");
      expect(liveMarkdown(hover)).not.toMatch(/\]\(command:y|<img|\*a\*/);
    }
    expect(await hoverOnWord(client, repo, plain)).toContain(SUBJECT);
  });

  test("control characters in a subject are escaped", async () => {
    const repo = createRepo();
    const commit = repo.commit("Red \x1b[31m alert", { f: "x\n" });
    const hover = await hoverOnWord(await startEditor(repo), repo, commit);
    expect(hover).toContain("alert");
    expect(hover).not.toContain("\x1b");
  });

  test("with commandLinks, ids are links that run gitfiles.open", async () => {
    const { repo, first, second } = twoCommits();
    const client = await startEditor(repo, { markup: "markdown", initializationOptions: { commandLinks: true } });
    const hover = (await hoverOnWord(client, repo, second)) ?? "";
    const link = new RegExp(`\\[\`?${short(first)}[^\\]]*\\]\\(command:gitfiles\\.open\\?([^) ]+)`).exec(hover);
    expect(link, hover).not.toBeNull();
    const args = [JSON.parse(decodeURIComponent(link?.[1] ?? ""))].flat();
    expect((await client.execute({ command: "gitfiles.open", arguments: args })).text).toContain("Plant the seed");
  });
});
