import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeWithSamples, sample, unpack } from "../../fixtures/newer-git.ts";
import {
  blobId,
  type CraftedEntry,
  change,
  craftPack,
  flipped,
  noise,
  packOfBlobs,
  resealed,
  sha1,
  sizeBytes,
  slowPack,
} from "../../fixtures/packs.ts";
import { BUNDLE, createRepo, gitfilesEnv, HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { refuse, succeed } from "./output.ts";

/** What `git verify-pack -v` lists. It throws if git finds damage. */
function entriesOf(repo: TestRepo, pack: string) {
  const rows = repo.git("verify-pack", "-v", pack).match(/^[0-9a-f]{40}.*/gm) ?? [];
  return rows.map((row) => {
    const [id = "", , , length, offset, depth = 0] = row.split(/ +/);
    return { id, length: Number(length), offset: Number(offset), depth: Number(depth) };
  });
}

function expectSound(repo: TestRepo, pack: string, target = pack): string {
  const count = entriesOf(repo, pack).length.toLocaleString("en-US");
  const text = succeed(repo, "verify", target).toString();
  expect(text).toContain(`Sound: no damage found in ${count} object`);
  expect(text).toMatch(new RegExp(`hashes to its id: ${count} object`));
  return text;
}

/** Gives each problem as `extension offset: message`. */
function problemsIn(repo: TestRepo, target: string): string[] {
  const { status, text, stderr } = repo.gitfiles("verify", target);
  expect(status, text + stderr).toBe(1);
  expect(stderr).toMatch(/^(gitfiles: .*\n)+$/);
  const problems = text.matchAll(/Problem at byte (\d+): \S+\.(\w+): (.*)/g);
  return [...problems].map(([, offset, extension, message]) => `${extension} ${offset}: ${message}`);
}

function expectDamage(repo: TestRepo, pack: string, ...expected: string[]): void {
  expect(() => repo.git("verify-pack", pack)).toThrow();
  expect(problemsIn(repo, pack)).toEqual(expected.map((pattern) => expect.stringMatching(`^${pattern}`)));
}

const history = withHistory();
history.git("repack", "-adq");
const original = onlyPack(history);
const entries = entriesOf(history, original.pack);

function copy() {
  const folder = tempDir();
  const [pack, idx] = [join(folder, "copy.pack"), join(folder, "copy.idx")];
  copyFileSync(original.pack, pack);
  copyFileSync(original.idx, idx);
  return { pack, idx };
}

describe("a sound pack", () => {
  test.each(HASHES)("with %s, and each kind of delta", (hash) => {
    const repo = withHistory({ hash });
    for (const byOffset of [true, false]) {
      repo.git("-c", `repack.useDeltaBaseOffset=${byOffset}`, "repack", "-adfq");
      const { pack, idx } = onlyPack(repo);
      expect(entriesOf(repo, pack).some(({ depth }) => depth > 0)).toBe(true);
      expect(expectSound(repo, pack, byOffset ? pack : idx).includes("Collision attacks")).toBe(hash === "sha1");
    }
  });

  test("prints nothing with --plain", () => {
    expect(succeed(history, "verify", "--plain", original.pack).toString()).toBe("");
  });

  test("with an idx of version 1", () => {
    const { pack, idx } = copy();
    rmSync(idx);
    history.git("index-pack", "--index-version=1", pack);
    expect(expectSound(history, pack)).toContain("version 1 has none");
  });

  test("with no objects", () => {
    expectSound(history, craftPack(tempDir(), []).pack);
  });

  test("with a deep chain", () => {
    const { repo, pack } = packOfBlobs(
      Array.from({ length: 4000 }, (_, n) => Buffer.concat([noise(0, 300), noise(n, 8)])),
    );
    expect(Math.max(...entriesOf(repo, pack).map(({ depth }) => depth))).toBeGreaterThan(3000);
    expectSound(repo, pack);
  });

  test("with objects too large to hold, with and without deltas", () => {
    const large = Buffer.alloc(9 * 1024 * 1024, noise(1, 1000));
    const { repo, pack } = packOfBlobs([large, Buffer.concat([large, noise(2, 9)]), noise(3, large.length)]);
    expect(entriesOf(repo, pack).map(({ depth }) => depth)).toEqual([0, 1, 0]);
    expectSound(repo, pack);
  });
});

test("a pack large enough for workers, sound and then damaged in two places", () => {
  const blobs = Array.from({ length: 900 }, (_, n) => Buffer.concat([noise(Math.floor(n / 3), 4000), noise(-n, 20)]));
  const { repo, pack, idx } = packOfBlobs(blobs);
  expectSound(repo, pack);
  const hit = entriesOf(repo, pack).filter((_, n) => n === 30 || n === 600);
  change(pack, (bytes) => hit.reduce((all, { offset }) => flipped(all, offset + 100), bytes));
  const faults = hit.flatMap(({ offset }) => [`pack ${offset}: .*CRC32`, `pack ${offset}: .*damaged compressed data`]);
  expectDamage(repo, pack, ...faults, `pack ${statSync(pack).size - 20}: its checksum`);
  expect(repo.gitfiles("verify", pack).text).toContain("6 objects could not be built");
  rmSync(idx);
  expect(problemsIn(repo, pack)).toEqual([
    expect.stringMatching("damaged compressed"),
    expect.stringMatching("checksum"),
  ]);
});

describe("damage", () => {
  const packEnd = statSync(original.pack).size - 20;
  const idxEnd = statSync(original.idx).size - 20;
  const idsAt = 8 + 1024;
  const crcsAt = idsAt + entries.length * 20;

  test.each<[string, "pack" | "idx", (bytes: Buffer) => Buffer, string[]]>([
    ["an entry's data", "pack", (bytes) => flipped(bytes, 60), ["pack 12: .*CRC32", "pack 12: ", `pack ${packEnd}: `]],
    ["a CRC", "idx", (bytes) => resealed(flipped(bytes, crcsAt + 4)), [`idx ${crcsAt + 4}: .*CRC32`]],
    ["an id", "idx", (bytes) => resealed(flipped(bytes, idsAt + 39)), [`idx ${idsAt + 20}: .*hashes to`]],
    [
      "the pack's trailer",
      "pack",
      (bytes) => flipped(bytes, -1),
      [`pack ${packEnd}: its checksum`, `pack ${packEnd}: .*idx is for`],
    ],
    ["the idx's trailer", "idx", (bytes) => flipped(bytes, -1), [`idx ${idxEnd}: its checksum`]],
    [
      "the idx's copy of the pack's",
      "idx",
      (bytes) => resealed(flipped(bytes, -21)),
      [`idx ${idxEnd - 20}: .*idx is for`],
    ],
    [
      "the idx's order",
      "idx",
      (bytes) => resealed(bytes.fill(0, idsAt + 200, idsAt + 220)),
      [`idx ${idsAt + 200}: is out of order`, `idx ${idsAt + 200}: .*hashes to`],
    ],
    ["the count", "pack", (bytes) => flipped(bytes, 11), ["pack 8: .*counts", `pack ${packEnd}: its checksum`]],
    [
      "a cut idx",
      "idx",
      (bytes) => bytes.subarray(0, 1100),
      ["idx 1080: its checksum", "idx 1092: ends at byte 1,100"],
    ],
  ])("in %s", (_, file, edit, expected) => {
    const files = copy();
    change(files[file], edit);
    expectDamage(history, files.pack, ...expected);
  });

  test.each([0, 12, 500, packEnd + 19])("in a pack cut to %d bytes, with and without its idx", (length) => {
    const { pack, idx } = copy();
    change(pack, (bytes) => bytes.subarray(0, length));
    expect(() => history.git("verify-pack", pack)).toThrow();
    const inRepository = createRepo();
    const [ownPack, ownIdx] = ["pack", "idx"].map((extension) => `.git/objects/pack/cut.${extension}`) as [
      string,
      string,
    ];
    copyFileSync(pack, join(inRepository.dir, ownPack));
    copyFileSync(idx, join(inRepository.dir, ownIdx));
    expect(problemsIn(inRepository, ownPack).join("\n")).toMatch(/^pack \d+: .*idx is for/m);
    rmSync(join(inRepository.dir, ownIdx));
    expect(problemsIn(inRepository, ownPack).join("\n")).toMatch(/^pack \d+: .*checksum/m);
  });

  const whole = { id: blobId("abc"), data: Buffer.from("abc") };
  const delta = (size: number) => Buffer.from([3, ...sizeBytes(size), 0x90, 3]);
  const [one, two] = [sha1("one"), sha1("two")];

  test.each<[string, CraftedEntry[], string]>([
    [
      "a cycle",
      [
        { id: one, base: two, data: delta(3) },
        { id: two, base: one, data: delta(3) },
      ],
      "its own base",
    ],
    ["a missing base", [{ id: one, base: two, data: delta(3) }], "not in this pack"],
    ["a size that is too large", [{ ...whole, id: one, size: 2 ** 40 }], "does not inflate to"],
    ["a size that is too small", [{ ...whole, id: one, size: 2 }], "does not inflate to"],
    ["a delta that promises too much", [{ id: one, base: whole.id, data: delta(400_000_000) }], "builds less"],
    ["bytes between entries", [{ id: blobId("x"), data: Buffer.from("x"), padding: one }], "ends at byte"],
  ])("%s", (_, faulty, message) => {
    const { pack, idx, offsets } = craftPack(tempDir(), [...faulty, whole]);
    expectDamage(history, pack, ...offsets.slice(0, -1).map((offset) => `pack ${offset}: .*${message}`));
    rmSync(idx);
    expect(problemsIn(history, pack)).not.toEqual([]);
  });
});

test("a pack with no idx is scanned", () => {
  const { pack, idx } = copy();
  rmSync(idx);
  expect(succeed(history, "verify", pack).toString()).toContain(`${entries.length} objects built`);
});

test("a bundle may be thin, but not damaged", () => {
  const bundle = join(tempDir(), "last.bundle");
  history.git("bundle", "create", bundle, "light..main");
  expect(succeed(history, "verify", bundle).toString()).toContain("bases that the bundle's receiver must have");
  change(bundle, (bytes) => flipped(bytes, -1));
  expect(problemsIn(history, bundle)).toEqual([
    expect.stringMatching(`^bundle ${statSync(bundle).size - 20}: its checksum`),
  ]);
});

test("other targets are refused", () => {
  expect(refuse(history, "verify", ".git/refs")).toContain("cannot be verified");
  const { pack, idx } = copy();
  rmSync(pack);
  expect(refuse(history, "verify", idx)).toContain(`${pack}: no such file`);
});

describeWithSamples("verifying the samples", () => {
  test("agrees with git", () => {
    for (const name of readdirSync(sample("jgit")).filter((file) => file.endsWith(".pack"))) {
      const pack = join(tempDir(), "sample.pack");
      copyFileSync(sample("jgit", name), pack);
      copyFileSync(sample("jgit", name.replace(/pack$/, "idx")), pack.replace(/pack$/, "idx"));
      expectSound(history, pack);
    }
    const forward = join(tempDir(), "forward.pack");
    copyFileSync(sample("gitoxide", "forward-delta.pack"), forward);
    history.git("index-pack", forward);
    expectSound(history, forward);
    const { dir } = unpack(sample("libgit2", "testrepo.git.tar.gz"));
    const packs = readdirSync(dir, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".pack"));
    expect(packs).not.toEqual([]);
    for (const pack of packs) expectSound(repoAt(dir), join(dir, pack));
    expect(succeed(history, "verify", sample("git-2.55", "recent-sha1.bundle")).toString()).toContain("Sound");
  });
});

const HAS_SCRIPT = spawnSync("script", ["--version"], { encoding: "utf8" }).stdout?.includes("util-linux") ?? false;

test.runIf(HAS_SCRIPT)("a terminal gets a progress bar, which Ctrl-C wipes", async () => {
  const command = `stty rows 40 cols 100; exec '${process.execPath}' '${BUNDLE}' verify '${slowPack(tempDir(), 20_000)}'`;
  const env = { ...gitfilesEnv(), PATH: process.env.PATH, SHELL: "/bin/sh", TERM: "xterm" };
  const child = spawn("script", ["--quiet", "--return", "--command", command, "/dev/null"], { env });
  let screen = "";
  child.stdout.on("data", (chunk) => (screen += chunk));
  await expect.poll(() => screen, { timeout: 20_000 }).toMatch(/Checking objects \[[=-]+\] \d+%/);
  child.stdin.write("\x03");
  expect((await once(child, "close"))[0]).toBe(130);
  expect(screen.slice(screen.lastIndexOf("%"))).toContain("\x1B[2K");
  expect(screen).not.toMatch(/\[\?(25|7)l/);
});
