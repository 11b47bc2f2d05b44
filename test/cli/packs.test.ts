import { createHash } from "node:crypto";
import { readFileSync, renameSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createRepo, HASHES, type TestRepo } from "../../fixtures/repo.ts";
import { oneCommit, onlyPack, story, withHistory } from "../../fixtures/scenarios.ts";
import { allObjects, catFile, showIndex, verifyPack } from "./oracle.ts";
import { expectPlain } from "./output.ts";

function expectPackEqualsGit(repo: TestRepo): void {
  const { pack, idx } = onlyPack(repo);
  const listing = verifyPack(repo, pack);
  expectPlain(repo, ["show", pack], listing);
  expectPlain(repo, ["show", idx], showIndex(repo, idx));
  expectPlain(repo, ["objects"], allObjects(repo));
  const deltas = [...listing.toString().matchAll(/^(\w+) \w+ +\d+ \d+ \d+ (\d+) \w+$/gm)];
  const deepest = deltas.sort((a, b) => Number(b[2]) - Number(a[2]))[0]?.[1];
  if (deepest === undefined) throw new Error("git made no delta");
  expectPlain(repo, ["show", deepest], catFile(repo, deepest));
}

describe.each(HASHES)("%s", (hash) => {
  const repo = withHistory({ hash });

  test.each([
    ["offset deltas", "true", "2"],
    ["deltas that name their base", "false", "2"],
    ["a version 1 idx", "true", "1"],
    ["large offsets", "true", "2,500"],
  ])("a pack with %s equals git's listings", (_, useOffsets, version) => {
    repo.git("-c", `repack.useDeltaBaseOffset=${useOffsets}`, "repack", "-adf");
    const { pack, idx } = onlyPack(repo);
    rmSync(idx);
    repo.git("index-pack", `--index-version=${version}`, pack);
    expectPackEqualsGit(repo);
  });
});

test("a chain of hundreds of deltas resolves", () => {
  const repo = createRepo();
  const versions = Array.from({ length: 300 }, (_, n) => `${story(1)}Version ${n}\n`);
  const input = versions.map((text) => `blob\ndata ${text.length}\n${text}\n`).join("");
  repo.gitWith({ input }, "fast-import", "--quiet", "--depth=4095");
  expect(verifyPack(repo, onlyPack(repo).pack).toString()).toContain("chain length = 299:");
  expectPackEqualsGit(repo);
});

test("a delta that copies more than 64 KiB at once resolves", () => {
  const repo = createRepo();
  const text = Array.from({ length: 40_000 }, (_, n) => `Line ${n}\n`).join("");
  repo.commit("First", { file: text });
  repo.commit("Second", { file: `${text}One more\n` });
  repo.git("repack", "-ad");
  expectPackEqualsGit(repo);
});

test("a pack is read beside a reverse index, a bitmap, a multi-pack index and leftovers", () => {
  const repo = withHistory();
  repo.git("-c", "pack.writeReverseIndex=true", "repack", "-ad", "--write-midx", "-b");
  expectPackEqualsGit(repo);
  const { pack, idx } = onlyPack(repo);
  repo.write(".git/objects/pack/tmp_pack_a1B2c3", "PACK");
  repo.write(`.git/objects/pack/pack-${"0".repeat(40)}.idx`, readFileSync(idx));
  repo.write(`.git/objects/pack/pack-${"1".repeat(40)}.pack`, readFileSync(pack));
  repo.write(".git/objects/ab/tmp_obj_a1B2c3", "");
  expectPlain(repo, ["objects"], allObjects(repo));
});

test("a chunk of a multi-pack-index that is not known is named and skipped", () => {
  const repo = withHistory();
  repo.git("repack", "-ad", "--write-midx", "-b");
  const path = `${repo.gitDir}/objects/pack/multi-pack-index`;
  const listing = repo.gitfiles("show", path, "--plain").stdout;
  const bytes = readFileSync(path).subarray(0, -20);
  bytes.write("ZZZZ", bytes.indexOf("RIDX"));
  repo.write("copy", Buffer.concat([bytes, createHash("sha1").update(bytes).digest()]));
  renameSync(`${repo.dir}/copy`, path);
  repo.git("multi-pack-index", "verify");
  expectPlain(repo, ["show", path], listing);
  expect(repo.gitfiles("show", path, "--bytes").text).toMatch(/ZZZZ.*Not decoded/s);
});

test("a pack of no objects equals git's listings", () => {
  const repo = oneCommit();
  repo.gitWith({ input: "" }, "pack-objects", ".git/objects/pack/pack");
  const { pack, idx } = onlyPack(repo);
  expectPlain(repo, ["show", pack], verifyPack(repo, pack));
  expectPlain(repo, ["show", idx], showIndex(repo, idx));
});
