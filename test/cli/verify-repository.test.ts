import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { withEveryFeature } from "../../fixtures/every-feature.ts";
import { describeWithSamples, recorded, sample, unpack } from "../../fixtures/newer-git.ts";
import { packFile, rewrite, threePacks } from "../../fixtures/pack-companions.ts";
import { createRepo, gitfilesEnv, HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { loosePath, withHistory } from "../../fixtures/scenarios.ts";
import { succeed } from "./output.ts";

const ABSENT = "12".repeat(20);
const PERSON = "A <a@example.com> 1 +0000";

function gitAccepts(repo: TestRepo, ...args: string[]): boolean {
  return spawnSync("git", args, { cwd: repo.dir, env: { ...gitfilesEnv(), PATH: process.env.PATH } }).status === 0;
}

function expectSilent(repo: TestRepo, ...target: string[]): void {
  expect(succeed(repo, "verify", ...target, "--plain").toString()).toBe("");
}

function expectSound(repo: TestRepo): void {
  expect(gitAccepts(repo, "fsck")).toBe(true);
  expectSilent(repo);
}

function expectDamage(repo: TestRepo, expected: string, ...target: string[]): string {
  const { status, text, stderr } = repo.gitfiles("verify", ...target);
  expect(text, stderr).toContain(expected);
  expect(status).toBe(1);
  return text;
}

function copyOf(repo: TestRepo): TestRepo {
  const dir = tempDir();
  cpSync(repo.dir, dir, { recursive: true });
  return repoAt(dir);
}

function store(repo: TestRepo, type: string, input: string | Buffer): string {
  return repo.gitWith({ input }, "hash-object", "-w", "--literally", "-t", type, "--stdin").toString().trim();
}

function storeTree(repo: TestRepo, ...entries: [string, string][]): string {
  const parts = entries.flatMap(([start, id]) => [Buffer.from(`${start}\0`), Buffer.from(id, "hex")]);
  return store(repo, "tree", Buffer.concat(parts));
}

function commitOf(repo: TestRepo, tree: string, author = PERSON): string {
  return store(repo, "commit", `tree ${tree}\nauthor ${author}\ncommitter ${PERSON}\n\nText\n`);
}

const small = createRepo();
const first = small.commit("First", { "a.txt": "one\n", "d/b.txt": "two\n" });
const second = small.commit("Second", { "a.txt": "three\n" });
const blob = small.git("rev-parse", `${first}:a.txt`);

describe("sound repositories", () => {
  test.each(HASHES)("every feature, with %s", (hash) => {
    const repo = withEveryFeature({ hash });
    expectSound(repo);
    const text = succeed(repo, "verify").toString();
    const counts = new Map(
      repo
        .git("count-objects", "-v")
        .split("\n")
        .map((row) => row.split(": ") as [string, string]),
    );
    expect(text).toContain("Sound: no damage found.");
    expect(text).toContain(`${counts.get("count")} loose objects`);
    expect(text).toContain(`${counts.get("in-pack")} packed objects`);
    for (const kind of ["3 index files", "2 commit-graph files", "1 bitmap file", "1 multi-pack-index", "1 .mtimes"])
      expect(text).toContain(kind);
  });

  test.each([
    ["commit-graph", ["sha1", "sha256"]],
    ["pack-chain", ["sha1-chain.git", "sha1-merges.git", "sha256-chain.git", "sha256-merges.git"]],
    ["reftable", ["sha1", "sha256"]],
  ])("the recorded %s", (name, folders) => {
    const { dir } = recorded(name);
    for (const folder of folders) expectSilent(repoAt(join(dir, folder)));
  });

  test("shallow, partial and shared clones", () => {
    const origin = withHistory();
    origin.git("config", "uploadpack.allowFilter", "true");
    const url = `file://${origin.dir}`;
    for (const args of [
      ["--depth=1", url],
      ["--filter=blob:none", url],
      ["--filter=tree:0", "--no-checkout", url],
      ["--shared", origin.dir],
    ]) {
      const clone = repoAt(tempDir());
      clone.git("clone", ...args, ".");
      expectSound(clone);
    }
  });

  test("a partial clone's own objects are not promised", () => {
    const clone = repoAt(tempDir());
    small.git("config", "uploadpack.allowFilter", "true");
    clone.git("clone", "--filter=blob:none", `file://${small.dir}`, ".");
    branch(clone, commitOf(clone, storeTree(clone, ["100644 promised", blob])));
    expectSound(clone);
    branch(clone, commitOf(clone, storeTree(clone, ["100644 lost", ABSENT])));
    expect(gitAccepts(clone, "fsck")).toBe(false);
    expectDamage(clone, `names ${ABSENT}, which is missing`);
  });

  test("a submodule, and the repository around it", () => {
    const repo = createRepo();
    repo.git("submodule", "add", small.dir, "inner");
    repo.commit("A submodule");
    expectSound(repo);
    expectSound(repoAt(join(repo.dir, "inner")));
  });

  test("what is absent by design, and what nothing reaches", () => {
    const repo = copyOf(small);
    repo.git("update-index", "--add", "--cacheinfo", `160000,${ABSENT},module`);
    repo.commit("A submodule");
    repo.write("later", "text");
    repo.git("add", "--intent-to-add", "later");
    repo.write(".git/ORIG_HEAD", `${ABSENT}\n`);
    repo.write(".git/refs/.DS_Store", "junk");
    commitOf(repo, ABSENT);
    repo.git("reflog", "expire", "--expire=all", "--all");
    repo.write(".git/info/grafts", `${second}\n`);
    rmSync(loosePath(repo, first));
    expectSound(repo);
  });

  test("what git only warns of is a warning", () => {
    const repo = copyOf(small);
    storeTree(repo, ["100644 .git", blob], ["0100644 z", blob]);
    store(repo, "tag", `object ${first}\ntype commit\ntag old\n\nText\n`);
    expectSound(repo);
    expect(succeed(repo, "verify").toString()).toContain("Sound: no damage found, and 3 warnings");
  });

  test("one file or object at a time", () => {
    const repo = withEveryFeature();
    const packed = readdirSync(join(repo.gitDir, "objects/pack")).filter((name) => !/\.(pack|idx)$/.test(name));
    const shared = readdirSync(repo.gitDir).filter((name) => name.startsWith("sharedindex"));
    const files = [...packed.map((name) => `objects/pack/${name}`), ...shared, "index", "packed-refs"];
    for (const target of [...files.map((name) => `.git/${name}`), "HEAD", "topic^{tree}"]) expectSilent(repo, target);
  });
});

const branch = (repo: TestRepo, id: string) => repo.write(".git/refs/heads/other", `${id}\n`);
const changeIndex = (change: (bytes: Buffer) => unknown) => (repo: TestRepo) =>
  rewrite(join(repo.gitDir, "index"), change, "sha1");

/** What is done, what the report says, and a target that shows it alone. */
const DAMAGE: [string, (repo: TestRepo) => unknown, string, string?][] = [
  ["a missing blob", (repo) => rmSync(loosePath(repo, blob)), `names ${blob}, which is missing`],
  ["a missing parent", (repo) => rmSync(loosePath(repo, first)), `commit ${second}, reached from`],
  [
    "a blob that a packed tree lacks",
    (repo) => {
      const tree = repo.git("rev-parse", `${first}^{tree}`);
      repo.gitWith({ input: `${tree}\n` }, "pack-objects", ".git/objects/pack/pack");
      for (const id of [tree, blob]) rmSync(loosePath(repo, id));
    },
    `names ${blob}, which is missing`,
  ],
  [
    "an object under another's name",
    (repo) => rewrite(loosePath(repo, blob), () => readFileSync(loosePath(repo, first))),
    `hashes to ${first}, not to ${blob}`,
    blob,
  ],
  [
    "bytes after a loose object",
    (repo) => rewrite(loosePath(repo, blob), (bytes) => Buffer.concat([bytes, bytes])),
    "bytes after the end",
    `.git/objects/${blob.slice(0, 2)}/${blob.slice(2)}`,
  ],
  ["an empty loose object", (repo) => rewrite(loosePath(repo, blob), () => Buffer.alloc(0)), "is empty"],
  ["a ref to nothing", (repo) => branch(repo, ABSENT), ABSENT, ".git/refs/heads/other"],
  ["a branch at a blob", (repo) => branch(repo, blob), "a blob and not a commit"],
  ["a broken ref", (repo) => branch(repo, "junk"), "neither an id", ".git/refs/heads/other"],
  ["a bad packed-refs", (repo) => repo.write(".git/packed-refs", "junk\n"), "Problem on line 1", ".git/packed-refs"],
  [
    "a reflog entry to nothing",
    (repo) => appendFileSync(join(repo.gitDir, "logs/HEAD"), `${second} ${ABSENT} ${PERSON}\tlost\n`),
    `Problem on line 3: logs/HEAD: HEAD@{0} names ${ABSENT}`,
  ],
  [
    "another worktree's HEAD",
    (repo) => {
      repo.git("worktree", "add", "--detach", join(tempDir(), "other"));
      repo.write(".git/worktrees/other/HEAD", `${ABSENT}\n`);
    },
    `worktrees/other/HEAD: HEAD names ${ABSENT}`,
  ],
  [
    "a link of the wrong type",
    (repo) => branch(repo, commitOf(repo, storeTree(repo, ["40000 d", blob]))),
    "not a tree",
  ],
  ["an unsorted tree", (repo) => storeTree(repo, ["100644 b", blob], ["100644 a", blob]), "out of order"],
  [
    "a file and a folder of one name",
    (repo) => storeTree(repo, ["100644 a", blob], ["100644 a.c", blob], ["40000 a", storeTree(repo)]),
    "two entries of the same name",
  ],
  ["a cut tree", (repo) => store(repo, "tree", "100644 a\0abc"), "not a mode, a name and an id"],
  ["a bad author", (repo) => commitOf(repo, storeTree(repo), "Nobody 1 +0000"), "does not give its author"],
  [
    "an index entry to nothing",
    changeIndex((bytes) => bytes.fill(0x12, 52, 72)),
    `a.txt names ${ABSENT}`,
    ".git/index",
  ],
  ["an unsorted index", changeIndex((bytes) => bytes.fill("z", 74, 75)), "out of order", ".git/index"],
  ["a cache tree to nothing", changeIndex((bytes) => bytes.fill(0x12, bytes.length - 40)), "cache tree for d/"],
  [
    "an index's checksum",
    (repo) => rewrite(join(repo.gitDir, "index"), (bytes) => bytes.fill(1, 12, 16)),
    "its checksum is",
    ".git/index",
  ],
];

test.each(DAMAGE)("like git fsck, it finds %s", (_, damage, expected, target) => {
  const repo = copyOf(small);
  damage(repo);
  expect(gitAccepts(repo, "fsck")).toBe(false);
  expectDamage(repo, expected);
  if (target) expectDamage(repo, expected, target);
});

describe("derived files that are wrong under a right checksum", () => {
  const packed = threePacks();
  packed.git("-c", "pack.writeReverseIndex=true", "-c", "pack.writeBitmapLookupTable=true", "repack", "-adb");
  packed.git("multi-pack-index", "write");
  packed.git("commit-graph", "write", "--reachable");
  const chunk = (bytes: Buffer, id: string) => Number(bytes.readBigUInt64BE(bytes.indexOf(id) + 4));
  const flip = (repo: TestRepo, path: string, place: (bytes: Buffer) => number, bits = 1) => {
    rewrite(path, (bytes) => bytes.writeUInt8(bytes.readUInt8(place(bytes)) ^ bits, place(bytes)), "sha1");
    return repo;
  };

  test("are sound at first", () => expectSound(packed));

  test.each([
    [0, "the tree"],
    [23, "other parents"],
    [35, "the date"],
  ])("a commit-graph, at byte %i of a commit", (at, expected) => {
    const repo = copyOf(packed);
    const path = join(repo.gitDir, "objects/info/commit-graph");
    flip(repo, path, (bytes) => chunk(bytes, "CDAT") + at);
    expect(gitAccepts(repo, "commit-graph", "verify")).toBe(false);
    expectDamage(repo, expected, ...(at ? [path] : []));
  });

  test("a multi-pack-index", () => {
    const repo = copyOf(packed);
    flip(repo, packFile(repo, "multi-pack-index"), (bytes) => chunk(bytes, "OOFF") + 7);
    expect(gitAccepts(repo, "multi-pack-index", "verify")).toBe(false);
    expectDamage(repo, "but the idx does not");
  });

  test("a reverse index", () => {
    const repo = copyOf(packed);
    expectDamage(
      flip(repo, packFile(repo, ".rev"), () => 15),
      "Problem at byte 12",
    );
  });

  test("a bitmap that is another commit's", () => {
    const repo = copyOf(packed);
    repo.git("repack", "-adb");
    const path = packFile(repo, ".bitmap");
    const ids = repo.git("cat-file", "--batch-all-objects", "--batch-check").split("\n");
    let commit = "";
    const swap = (bytes: Buffer) => {
      const past = (ewah: number) => ewah + 12 + 8 * bytes.readUInt32BE(ewah + 4);
      const one = past(past(past(past(32))));
      const two = past(one + 6);
      const [a, b] = [bytes.readUInt32BE(one), bytes.readUInt32BE(two)];
      bytes.writeUInt32BE(b, one);
      bytes.writeUInt32BE(a, two);
      commit = ids[a]?.slice(0, 40) ?? "";
    };
    rewrite(path, swap, "sha1");
    expect(gitAccepts(repo, "rev-list", "--test-bitmap", commit)).toBe(false);
    expectDamage(repo, `the bitmap of ${commit}`, path);
  });
});

test("a reftable's footer and blocks", () => {
  const repo = repoAt(join(recorded("reftable").dir, "sha1"));
  const [name = ""] = readFileSync(join(repo.dir, ".git/reftable/tables.list"), "utf8").split("\n");
  const path = join(repo.dir, ".git/reftable", name);
  expectSilent(repo, path);
  rewrite(path, (bytes) => bytes.fill(0, bytes.length - 4).fill("x", 24, 25));
  expect(expectDamage(repo, "CRC", path)).toContain("Problem at byte 24");
  expectDamage(repo, "CRC");
});

test("many loose objects go to workers, and the report is bounded", () => {
  const repo = createRepo();
  const ids = Array.from({ length: 1100 }, (_, n) => `ab${String(n).padStart(38, "0")}`);
  for (const id of ids) repo.write(loosePath(repo, id), "");
  expect(expectDamage(repo, "1,100 problems")).toContain("And 100 more");
});

describeWithSamples("the samples", () => {
  test("are damaged only where git fsck says so", () => {
    let compared = 0;
    for (const file of readdirSync(sample("libgit2")).filter((name) => /\.tar\.gz$/.test(name))) {
      if (file.includes("reftable")) continue;
      const { dir } = unpack(sample("libgit2", file));
      const repo = repoAt(join(dir, readdirSync(dir)[0] ?? ""));
      const { status, stderr } = repo.gitfiles("verify", "--plain");
      expect.soft(status, `${file}: ${stderr}`).toBe(gitAccepts(repo, "fsck") ? 0 : 1);
      compared++;
    }
    expect(compared).toBeGreaterThan(3);
  });

  test("what git 2.55 wrote is sound", () => {
    const { dir } = unpack(sample("git-2.55", "recent-sha1.tar.gz"));
    expectSilent(repoAt(join(dir, readdirSync(dir)[0] ?? "")));
  });
});
