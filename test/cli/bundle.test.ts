import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { HASHES, repoAt, tempDir } from "../../fixtures/repo.ts";
import { onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { catFile, verifyPack } from "./oracle.ts";
import { dataLines, expectEveryByte, expectPlain, json, succeed, valuesOf } from "./output.ts";

describe.each(HASHES)("%s", (hash) => {
  const repo = withHistory({ hash });
  const outside = repoAt(tempDir());
  const bundleOf = (name, ...args) => {
    repo.git("bundle", "create", join(outside.dir, name), ...args);
    return join(outside.dir, name);
  };

  test("a bundle lists git's refs and objects, and its objects open with no repository", () => {
    const bundle = bundleOf("all", "--all");
    const lines = dataLines(succeed(outside, "show", bundle).toString());
    const heads = repo.git("bundle", "list-heads", bundle).split("\n");
    expect(lines.slice(0, heads.length)).toEqual(heads);
    const ids = (texts) => texts.flatMap((text) => /^[0-9a-f]{40,}/.exec(text) ?? []).sort();
    expect(ids(lines.slice(heads.length))).toEqual(ids(repo.git("rev-list", "--objects", "--all").split("\n")));
    expect(valuesOf(expectEveryByte(outside, bundle), "Checksum")[0]).toContain("(correct)");

    const blob = repo.git("rev-parse", "v1.0:story.txt");
    const { text, links } = json(outside, "show", bundle);
    const row = text.split("\n").findIndex((line) => line.startsWith(blob));
    expectPlain(outside, ["show", links.find(({ range }) => range.start.line === row).target], catFile(repo, blob));
  });

  test("a bundle of a range names its prerequisite, and the bases that its thin pack lacks", () => {
    repo.git("branch", "before", "main^");
    const bundle = bundleOf("range", "light..before");
    const text = expectEveryByte(repo, bundle);
    expect(valuesOf(text, "Prerequisite")).toEqual([repo.git("rev-parse", "light")]);
    expect(text).toMatch(new RegExp(`thin pack.*(\n//   .*)*\n//   ${repo.git("rev-parse", "light:story.txt")}`));
  });

  test("a cut bundle, and one of an unknown version, are reported", () => {
    const bytes = readFileSync(bundleOf("bad", "main"));
    const results = [bytes.subarray(0, 30), bytes.subarray(0, -100), `# v9 git bundle\n${bytes}`].map((content) => {
      writeFileSync(join(outside.dir, "bad"), content);
      return outside.gitfiles("show", "./bad");
    });
    expect(results.map(({ status }) => status)).toEqual([1, 1, 1]);
    expect(results[2].stderr).toContain("has version 9");
  });

  test("a pack with no idx lists as git lists it with one", () => {
    repo.git("repack", "-ad");
    const { pack } = onlyPack(repo);
    outside.write("incoming", readFileSync(pack));
    expectPlain(outside, ["show", "./incoming"], verifyPack(repo, pack));
    expectEveryByte(outside, "incoming");
  });
});
