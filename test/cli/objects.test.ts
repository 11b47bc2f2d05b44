import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createRepo, HASHES } from "../../fixtures/repo.ts";
import { BINARY, loosePath, oneCommit, withHistory } from "../../fixtures/scenarios.ts";
import { allObjects, catFile, showRef } from "./oracle.ts";
import { dataLines, expectPlain, hexColumn, json, succeed } from "./output.ts";

const ONE_OF_EACH = ["HEAD", "HEAD^{tree}", "v1.0", "HEAD:image.bin"];

describe.each(HASHES)("%s", (hash) => {
  describe.each(["loose", "packed"])("%s", (storage) => {
    const repo = withHistory({ hash });
    if (storage === "packed") repo.git("gc", "--quiet");

    test("each type of object equals git cat-file -p", () => {
      for (const name of [...ONE_OF_EACH, "v1.0:story.txt"]) expectPlain(repo, ["show", name], catFile(repo, name));
    });

    test("an object's bytes hash to its id", () => {
      for (const name of ONE_OF_EACH) {
        const bytes = hexColumn(succeed(repo, "show", name, "--bytes").toString());
        expect(createHash(hash).update(bytes).digest("hex")).toBe(repo.git("rev-parse", name));
      }
    });

    test("all objects equal git cat-file --batch-all-objects", () => expectPlain(repo, ["objects"], allObjects(repo)));
    test("all refs equal git show-ref", () => expectPlain(repo, ["refs"], showRef(repo)));
  });

  test("a loose object's file lists as the object, and its hex column is the file", () => {
    const repo = oneCommit({ hash });
    const file = loosePath(repo, repo.git("rev-parse", "HEAD^{tree}"));
    expectPlain(repo, ["show", file], catFile(repo, "HEAD^{tree}"));
    expect(hexColumn(succeed(repo, "show", file, "--bytes").toString())).toEqual(readFileSync(file));
  });
});

test("an object that is both loose and in several packs is listed once", () => {
  const repo = oneCommit();
  repo.git("repack", "-a");
  repo.commit("Second", { c: "c\n" });
  repo.git("repack", "-a");
  repo.commit("Third", { d: "d\n" });
  expectPlain(repo, ["objects"], allObjects(repo));
});

test.each([
  ["empty", ""],
  ["no final newline", "one\ntwo"],
  ["CRLF and a BOM", "\uFEFFone\r\ntwo\r\n"],
  ["lines like commentary", "// one\n//\n\n// two\n"],
  ["Latin-1", Buffer.from("caf\xE9\n", "latin1")],
  ["text over 8 MiB", "A line of a very long text\n".repeat(350_000)],
  ["long and binary", Buffer.concat(Array(600).fill(BINARY))],
])("--plain writes a blob's exact bytes: %s", (_, content) => {
  const repo = createRepo();
  repo.commit("Add", { file: content });
  expect(succeed(repo, "show", "HEAD:file", "--plain").equals(Buffer.from(content))).toBe(true);
});

test("a text blob has no commentary, and its URI ends in its name", () => {
  const repo = createRepo();
  repo.commit("Add", { "src/main.c": "// A comment\nint x;\n" });
  const view = json(repo, "show", "HEAD:src/main.c");
  expect(view.text).toBe("// A comment\nint x;\n");
  expect(view.uri).toMatch(/\/main\.c$/);
});

test("a binary blob is a hex dump under --json", () => {
  const repo = createRepo();
  repo.commit("Add", { file: BINARY });
  const { text } = json(repo, "show", "HEAD:file");
  expect(text).not.toContain("\0");
  expect(text.replaceAll(" ", "")).toMatch(/f0f1f2f3f4f5f6f7/i);
});

test("commits that git would not write today are shown as stored", () => {
  const repo = oneCommit();
  const tree = `tree ${repo.git("rev-parse", "HEAD^{tree}")}\n`;
  const people = "author A <a@example.com> 1 +1400\ncommitter C <c@example.com> 2 -0030\n";
  for (const rest of [
    "author  <> never +051800\ncommitter <> 1 -0000\n\nNo final newline",
    `${people}gpgsig -----BEGIN SSH SIGNATURE-----\n \n abc\n -----END SSH SIGNATURE-----\n\n// Not commentary\r\n`,
    people,
  ]) {
    const id = repo.gitWith({ input: tree + rest }, "hash-object", "-w", "-t", "commit", "--literally", "--stdin");
    expectPlain(repo, ["show", id.toString().trim()], Buffer.from(tree + rest));
  }
});

test.each([
  ["ISO-8859-1", "636166e9", "café"],
  ["Shift_JIS", "93fa967b", "日本"],
])("a message in %s is decoded for people, and left alone by --plain", (encoding, hex, decoded) => {
  const repo = oneCommit();
  const input = Buffer.from(`${hex}0a`, "hex");
  repo.gitWith({ input }, "-c", `i18n.commitEncoding=${encoding}`, "commit", "--allow-empty", "-F", "-");
  expectPlain(repo, ["show", "HEAD"], catFile(repo, "HEAD"));
  expect(dataLines(json(repo, "show", "HEAD").text).at(-1)).toBe(decoded);
});

test("a replace ref is named, but not applied", () => {
  const repo = oneCommit();
  const replacement = repo.git("rev-parse", "HEAD:b/f");
  repo.git("replace", "HEAD:a/f", replacement);
  expectPlain(repo, ["show", "HEAD:a/f"], Buffer.from("a\n"));
  const [first, second] = [repo.git("rev-parse", "HEAD"), repo.commit("Second")];
  repo.git("replace", second, first);
  const commentary = json(repo, "show", second).text.match(/^\/\/ .*/gm);
  expect(commentary?.join("\n")).toContain(first.slice(0, 7));
});

test("the empty tree, which git has without storing it, is empty", () => {
  const repo = oneCommit();
  const id = repo.gitWith({ input: "" }, "hash-object", "-t", "tree", "--stdin").toString().trim();
  expectPlain(repo, ["show", id], catFile(repo, id));
});

describe.each(["true", "false"])("with core.quotePath %s", (quotePath) => {
  const repo = oneCommit();
  repo.git("config", "core.quotePath", quotePath);
  const blob = repo.git("rev-parse", "HEAD:a/f");
  const names = ["x\xE5", "x\xE6", "new\nline", 'q"', "t\tb", "s p", "b\\s", "\xC3\xA9", "e\x1B[1m", "d\x7F", "\x07\r"];
  const entries = [...names.map((name) => `100755 ${blob}\t${name}\0`), `160000 ${"1".repeat(40)}\tmodule\0`];
  repo.gitWith({ input: Buffer.from(entries.join(""), "latin1") }, "update-index", "-z", "--index-info");
  const tree = repo.git("write-tree");

  test("odd names are quoted as git quotes them", () => {
    expectPlain(repo, ["show", tree], catFile(repo, tree));
    expectPlain(repo, ["show", ".git/index"], repo.gitBytes("ls-files", "--stage"));
  });

  test("odd names stay distinct in text, and break no line", () => {
    const paths = dataLines(json(repo, "show", ".git/index").text).map((line) => line.split("\t")[1]);
    expect(paths).toHaveLength(entries.length + 2);
    expect(new Set(paths).size).toBe(paths.length);
    const bytes = hexColumn(json(repo, "show", ".git/index", "--bytes").text);
    expect(bytes).toEqual(readFileSync(`${repo.gitDir}/index`));
  });
});
