import { spawnSync } from "node:child_process";
import { lstatSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { withEveryFeature } from "../../fixtures/every-feature.ts";
import { describeWithSamples, RECORDINGS, recorded, sample, unpack } from "../../fixtures/newer-git.ts";
import { HASHES } from "../../fixtures/repo.ts";
import { fileUri, linesOf } from "./client.ts";
import { hexColumn, startEditor } from "./editor.ts";

async function pagesOf(client, params) {
  const pages = [await client.view(params)];
  while (pages.at(-1).hasNext) pages.push(await client.view({ ...params, page: pages.length + 1 }));
  return pages;
}

/** Each field has a hover of whole sentences. */
async function expectFieldsExplained(client, { uri, text, title }, seen) {
  for (const [line, content] of linesOf(text).entries()) {
    const name = !content.startsWith("//") && content.includes(" // ") && content.split(" // ").at(-1);
    const key = `${title.replace(/[0-9a-f]{8,}/g, "")}: ${name}`;
    if (!name || seen.has(key)) continue;
    seen.add(key);
    const hover = await client.hover(uri, { line, character: content.length - 1 });
    expect(hover?.contents.value ?? "", key).toMatch(/^\S.{15,}\.$/s);
  }
}

/** Opens everything under `folder`. Gives the names of the files with problems or with bytes that are not decoded. */
async function walk(folder, isWanted = () => true) {
  const client = await startEditor(undefined);
  const found = { binary: [], problems: [], undecoded: [] };
  const seen = new Set();
  for (const name of readdirSync(folder, { recursive: true }).sort()) {
    const path = join(folder, name);
    const target = fileUri(path);
    const { kind } = await client.request("gitfiles/fileKind", { uri: target });
    if (kind === "other" || !isWanted(name)) continue;
    const pages = await pagesOf(client, { target });
    if (kind === "binary") {
      const bytes = await pagesOf(client, { target, form: "bytes" });
      const text = bytes.map((page) => page.text).join("");
      expect(hexColumn(text) === readFileSync(path, "hex"), `the hex column of ${name}`).toBe(true);
      for (const page of bytes) await expectFieldsExplained(client, page, seen);
      found.binary.push(basename(name));
      if (/ \/\/ Not decoded$/m.test(text)) found.undecoded.push(basename(name));
      pages.push(...bytes);
    } else if (lstatSync(path).isFile()) expect(pages[0].text, name).not.toContain("in no format that is known");
    if (pages.some(({ text }) => /^\/\/ Problem/m.test(text))) found.problems.push(basename(name));
  }
  return found;
}

const SOUND = { problems: [], undecoded: [] };
/** The loose objects of one in sixteen folders are enough where there are hundreds. */
const fewLoose = (name) => !/objects\/[0-9a-f][1-9a-f]\//.test(name);

test.each(HASHES)("every file of a %s repository with every feature on is explained", async (hash) => {
  const found = await walk(withEveryFeature({ hash }).gitDir);
  expect(found).toMatchObject(SOUND);
  const kinds = new Set(found.binary.map((name) => name.replace(/[0-9a-f]{30,}/, "")));
  expect([...kinds].sort()).toEqual([
    "",
    "all.bundle",
    "graph-.graph",
    "index",
    "multi-pack-index",
    "multi-pack-index-.bitmap",
    "pack-.idx",
    "pack-.mtimes",
    "pack-.pack",
    "pack-.rev",
    "sharedindex.",
  ]);
});

test.each(RECORDINGS)("every file of the recorded %s is explained", async (name) => {
  const found = await walk(recorded(name).dir, fewLoose);
  expect(found).toMatchObject(SOUND);
  expect(found.binary).not.toEqual([]);
});

describeWithSamples("the samples", () => {
  test("every single file is explained, but for those that are damaged or extended on purpose", async () => {
    const { problems, undecoded, binary } = await walk(sample());
    expect(binary.length).toBeGreaterThanOrEqual(27);
    expect(undecoded).toEqual(["gitgit.index.ZZZZ", "gitgit.index.aaaa", "gitgit.index.badchecksum"]);
    expect(problems).toEqual([
      "gitgit.index.aaaa",
      "gitgit.index.badchecksum",
      "pack-cbdeda40019ae0e6e789088ea0f51f164f489d14.corrupt.rev",
    ]);
  });

  test.each([
    "git-2.55/recent-sha1",
    "libgit2/bad_tag.git",
    "libgit2/deprecated-mode.git",
    "libgit2/duplicate.git",
    "libgit2/peeled.git",
    "libgit2/shallow.git",
    "libgit2/short_tag.git",
    "libgit2/testrepo-reftable.git",
    "libgit2/testrepo.git",
    "libgit2/testrepo_256.git",
  ])("every file of %s is explained", async (name) => {
    const { dir } = unpack(sample(`${name}.tar.gz`));
    const { undecoded, problems, binary } = await walk(dir);
    const fsck = spawnSync("git", ["--git-dir", join(dir, readdirSync(dir)[0]), "fsck"], { encoding: "utf8" }).stderr;
    const corrupt = [...fsck.matchAll(/corrupt loose object '..(\w+)'/g)].map(([, file]) => file);
    expect(binary).not.toEqual([]);
    expect(undecoded).toEqual([]);
    expect(problems.filter((file) => binary.includes(file))).toEqual(corrupt);
  });
});
