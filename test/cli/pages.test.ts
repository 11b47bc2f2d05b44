import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { createRepo } from "../../fixtures/repo.ts";
import { manyFiles, onlyPack } from "../../fixtures/scenarios.ts";
import { allObjects, catFile, lsFiles, showIndex, showRef, verifyPack } from "./oracle.ts";
import { allPages, dataLines, expectPlain, hexColumn, json, refuse, succeed } from "./output.ts";

const ENTRIES_PER_PAGE = 2000;
const BYTES_PER_PAGE = 16 * 1024;

describe("a long listing", () => {
  const repo = manyFiles(2100);
  const head = repo.git("rev-parse", "HEAD");
  repo.write(".git/packed-refs", Array.from({ length: 2100 }, (_, n) => `${head} refs/tags/t${n}\n`).join(""));
  const { pack, idx } = onlyPack(repo);

  test.each([
    ["an index", ["show", ".git/index"], lsFiles(repo)],
    ["a tree", ["show", "HEAD^{tree}"], catFile(repo, "HEAD^{tree}")],
    ["a pack", ["show", pack], verifyPack(repo, pack)],
    ["an idx", ["show", idx], showIndex(repo, idx)],
    ["all refs", ["refs"], showRef(repo)],
  ])("of %s streams whole, or comes in pages", (_, args, listing) => {
    expectPlain(repo, args, listing);
    const lines = dataLines(listing.toString());
    const pages = allPages(repo, ...args);
    expect(pages.map(({ page }) => page)).toEqual([1, 2]);
    expect(pages.map(({ text }) => dataLines(text))).toEqual([
      lines.slice(0, ENTRIES_PER_PAGE),
      lines.slice(ENTRIES_PER_PAGE),
    ]);
  });

  test("of all objects is cut by ranges of ids, and its pages join to the whole", () => {
    expectPlain(repo, ["objects"], allObjects(repo));
    const pages = allPages(repo, "objects");
    expect(pages.length).toBeGreaterThan(1);
    expect(pages.flatMap(({ text }) => dataLines(text))).toEqual(dataLines(allObjects(repo).toString()));
  });

  test("gives one page by --page, or by that page's URI", () => {
    const rest = Buffer.from(`${dataLines(lsFiles(repo).toString()).slice(ENTRIES_PER_PAGE).join("\n")}\n`);
    expectPlain(repo, ["show", ".git/index", "--page", "2"], rest);
    const second = json(repo, "show", ".git/index", "--page", "2");
    expect(json(repo, "show", second.uri)).toEqual(second);
  });

  test("has no page after its last", () => {
    expect(refuse(repo, "show", ".git/index", "--page", "3")).toMatch(/page/i);
  });
});

test.each(["2", "4"])("the hex column of all pages of a version %s index is the file", (version) => {
  const repo = manyFiles(600);
  repo.git("update-index", "--index-version", version);
  const file = readFileSync(join(repo.gitDir, "index"));
  const pages = allPages(repo, "show", ".git/index", "--bytes");
  expect(pages).toHaveLength(Math.ceil(file.length / BYTES_PER_PAGE));
  expect(Buffer.concat(pages.map(({ text }) => hexColumn(text))).equals(file)).toBe(true);
  expect(hexColumn(succeed(repo, "show", ".git/index", "--bytes", "--plain").toString()).equals(file)).toBe(true);
});

test("one long field goes on over pages", () => {
  const repo = createRepo();
  const content = "0123456789".repeat(4000);
  repo.commit("Add", { file: content });
  const pages = allPages(repo, "show", "HEAD:file", "--bytes");
  expect(pages).toHaveLength(3);
  expect(pages.map(({ text }) => hexColumn(text)).join("")).toBe(`blob 40000\0${content}`);
});

describe("--json", () => {
  const repo = createRepo();
  repo.commit("Add", { file: "content\n" });

  test("describes the view", () => {
    expect(json(repo, "show", ".git/index")).toMatchObject({
      uri: expect.stringMatching(/^gitfiles:/),
      title: expect.stringMatching(/index/i),
      form: "listing",
      forms: ["listing", "bytes"],
      page: 1,
      pages: 1,
      hasNext: false,
      source: pathToFileURL(join(repo.gitDir, "index")).href,
    });
    expect(json(repo, "show", "HEAD", "--bytes").form).toBe("bytes");
    expect(json(repo, "refs").forms).toEqual(["listing"]);
  });

  test("has links that lead from the refs to a commit, its tree and a blob", () => {
    let view = json(repo, "refs");
    for (const revision of ["HEAD", "HEAD^{tree}", "HEAD:file"]) {
      const id = repo.git("rev-parse", revision);
      const lines = view.text.split("\n");
      const link = view.links.find(
        ({ range: { start, end } }) => lines[start.line]?.slice(start.character, end.character) === id,
      );
      if (!link) throw new Error(`No link on ${id} in:\n${view.text}`);
      view = json(repo, "show", link.target);
      expect(dataLines(view.text)).toEqual(dataLines(catFile(repo, id).toString()));
    }
  });

  test("has an overview whose links all open", () => {
    const targets = new Set(json(repo, "show").links.map(({ target }) => target));
    expect(targets.size).toBeGreaterThan(0);
    for (const target of targets) {
      if (target.startsWith("gitfiles:")) expect(json(repo, "show", target).text).not.toBe("");
    }
  });
});
