import { readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeWithSamples, recorded, sample, unpack } from "../../fixtures/newer-git.ts";
import { packFile, packFiles, rewrite, threePacks } from "../../fixtures/pack-companions.ts";
import { HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { dataLines, expectEveryByte, succeed, valuesOf } from "./output.ts";

const listing = (repo: TestRepo, path: string) => dataLines(succeed(repo, "show", path, "--plain").toString());
const idOf = (line: string) => line.split(" ")[1] ?? "";

/** `offset id pack` for each object of some packs, as `git show-index` has them. */
function indexed(repo: TestRepo, idxPaths: string[], hash: string): string[] {
  return idxPaths.flatMap((idx) => {
    const text = repo.gitWith({ input: readFileSync(idx) }, "show-index", `--object-format=${hash}`).toString();
    return dataLines(text).map((line) => `${line.replace(/ \(\w+\)$/, "")} ${basename(idx, "idx")}pack`);
  });
}

/** The files must cover the packs that they name, each object once. Gives their bytes forms. */
function expectOffsetsEqualGit(repo: TestRepo, paths: string[], hash: string): string[] {
  const forms = paths.map((path) => expectEveryByte(repo, path));
  const names = forms.flatMap((text) => valuesOf(text, "Pack name")).map((name) => packFile(repo, JSON.parse(name)));
  const expected = indexed(repo, names, hash);
  const listed = paths.flatMap((path) => listing(repo, path));
  expect(listed.filter((line) => !expected.includes(line))).toEqual([]);
  expect(listed.map(idOf).sort()).toEqual([...new Set(expected.map(idOf))].sort());
  expect(listed.length).toBeGreaterThan(0);
  return forms;
}

/** Ids in the order of their pack's file. */
function inPackOrder(repo: TestRepo, idx: string, hash: string): string[] {
  return indexed(repo, [idx], hash)
    .sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10))
    .map(idOf);
}

const idsInOrder = (text: string) =>
  valuesOf(text, "Position of the object").map((value) => /\((\w+)\)/.exec(value)?.[1]);

describe.each(HASHES)("%s", (hash) => {
  test("offsets, pseudo-pack order and the .rev agree with the idx files", () => {
    const repo = threePacks({ hash });
    repo.git("tag", "-d", "v1");
    const [a = "", b = "", preferred = ""] = packFiles(repo, ".idx");
    const args = ["multi-pack-index", "write", "--bitmap", `--preferred-pack=${basename(preferred)}`];
    repo.gitWith({ env: { GIT_TEST_MIDX_WRITE_REV: "1" } }, ...args);
    const [bytes = ""] = expectOffsetsEqualGit(repo, [packFile(repo, "multi-pack-index")], hash);
    const order = [preferred, a, b].flatMap((idx) => inPackOrder(repo, idx, hash));
    expect(idsInOrder(bytes)).toEqual(order);
    const rev = packFiles(repo, ".rev").find((path) => basename(path).startsWith("multi-")) ?? "";
    expect(listing(repo, rev).map((line) => line.split(" ")[2])).toEqual(order);
    expect(expectEveryByte(repo, rev)).toContain("pseudo-pack order");
  });

  test("each layer of a chain counts on from those below", () => {
    const repo = repoAt(join(recorded("pack-chain").dir, `${hash}-chain.git`));
    const chain = packFile(repo, "multi-pack-index-chain");
    const layers = dataLines(readFileSync(chain, "utf8")).map((checksum) => packFile(repo, `${checksum}.midx`));
    const forms = expectOffsetsEqualGit(repo, layers, hash);
    expect(forms.map((text) => Number.parseInt(valuesOf(text, "First bit of the pack").join(), 10))).toEqual([
      0, 9, 18,
    ]);
    const top = forms[2] ?? "";
    expect(top).toContain("Layer 3 of 3");
    const order = inPackOrder(repo, packFile(repo, JSON.parse(valuesOf(top, "Pack name").join())), hash);
    expect(idsInOrder(top)).toEqual(order);
    const folder = repoAt(tempDir());
    folder.write("copy", readFileSync(layers[2] ?? ""));
    expect(idsInOrder(expectEveryByte(folder, "./copy"))).toEqual(order);
  });
});

test.each([
  ["past 4 GiB are in a chunk of their own", 2n ** 33n + 5n, 1],
  ["between 2 and 4 GiB stay in place", 2n ** 31n + 5n, 0],
])("offsets %s", (_, offset, largeCount) => {
  const repo = withHistory();
  repo.git("repack", "-ad");
  const { pack, idx } = onlyPack(repo);
  rmSync(idx);
  repo.git("index-pack", "--index-version=2,500", pack);
  rewrite(idx, (bytes) => bytes.writeBigUInt64BE(offset, bytes.length - 48), "sha1");
  repo.git("multi-pack-index", "write");
  const [bytes = ""] = expectOffsetsEqualGit(repo, [packFile(repo, "multi-pack-index")], "sha1");
  expect(bytes).toContain(`// ${offset} `);
  expect(valuesOf(bytes, "Large offset")).toHaveLength(largeCount);
});

describe("a changed file", () => {
  const repo = threePacks();
  repo.git("multi-pack-index", "write");
  const path = packFile(repo, "multi-pack-index");
  const sound = readFileSync(path);
  const chunkAt = (id: string) => Number(sound.readBigUInt64BE(sound.indexOf(id) + 4));
  const show = (change: (bytes: Buffer) => unknown, ...args: string[]) => {
    rewrite(path, () => Buffer.from(sound));
    rewrite(path, change, "sha1");
    return repo.gitfiles("show", path, ...args);
  };
  const unsort = (bytes: Buffer) => bytes.write("z", chunkAt("PNAM"));

  test("may have its pack names in any order in version 2, and not in version 1", () => {
    expect(show(unsort).stderr).toContain("pack names out of order");
    const { status, text } = show((bytes) => unsort(bytes) && bytes.writeUInt8(2, 4));
    expect({ status, text }).toEqual({ status: 0, text: expect.stringContaining("Version 2") });
  });

  test.each<[string, (bytes: Buffer) => unknown]>([
    ["has version 3", (bytes) => bytes.writeUInt8(3, 4)],
    ["has no OOFF chunk", (bytes) => bytes.write("XXXX", bytes.indexOf("OOFF"))],
    ["puts an object in pack 9, but names only 3", (bytes) => bytes.writeUInt32BE(9, chunkAt("OOFF"))],
    ["Pack name|of its 4,294,967,295 packs", (bytes) => bytes.writeUInt32BE(0xffffffff, 8)],
    ["bytes in its OIDL chunk", (bytes) => bytes.subarray(0, 2000)],
  ])("is reported: %s", (message, change) => {
    const { status, stderr } = show(change);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(message) });
  });
});

describeWithSamples("samples of multi-pack-indexes", () => {
  test.each([
    ["git-2.55/recent-sha1.tar.gz", "recent-sha1", ".midx"],
    ["libgit2/testrepo.git.tar.gz", "testrepo.git", "multi-pack-index"],
  ])("%s", (archive, folder, ending) => {
    const repo = repoAt(join(unpack(sample(archive)).dir, folder));
    // Git before 2.45 cannot open a repository that has a reftable.
    rmSync(join(repo.dir, folder.endsWith(".git") ? "" : ".git", "config"));
    expectOffsetsEqualGit(repo, packFiles(repo, ending), "sha1");
  });

  test("JGit's, which has no packs beside it", () => {
    const folder = repoAt(tempDir());
    const path = sample("jgit", "multi-pack-index.v1");
    const bytes = expectEveryByte(folder, path);
    expect(valuesOf(bytes, "Pack name")).toHaveLength(readFileSync(path).readUInt32BE(8));
    expect(listing(folder, path).map(idOf)).toEqual(valuesOf(bytes, "Object name"));
  });
});
