import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeWithSamples, recorded, sample, unpack } from "../../fixtures/newer-git.ts";
import { createRepo, HASHES, type RepoOptions, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { commitGraphOf } from "../../server/repository/commit-graph.ts";
import { requireRepository } from "../../server/repository/discovery.ts";
import { Job } from "../../server/repository/job.ts";
import { filtersOf } from "./bloom.ts";
import { dataLines, expectEveryByte, succeed, valuesOf } from "./output.ts";

const SINGLE = ".git/objects/info/commit-graph";
const PATHS = ["a", "ab", "abc", "abcd", "é", "aé", "abé", "déjà/vu/naïve.txt", "日本語/😀"];

function write(repo: TestRepo, ...options: string[]): void {
  repo.git("commit-graph", "write", "--reachable", "--changed-paths", ...options);
}

/** An octopus merge, a date past 32 bits, and so descendants whose date correction overflows. */
function tangled(options?: RepoOptions, afterEachPart = (_: TestRepo) => {}): TestRepo {
  const repo = createRepo(options);
  const ids = PATHS.map((path) => repo.commit(path, { [path]: path }));
  afterEachPart(repo);
  const env = { GIT_COMMITTER_DATE: "@5000000000 +0000" };
  repo.gitWith({ env }, "commit", "--allow-empty", "-m", "From the future");
  for (const others of [ids.slice(1, 4), ids.slice(5, 6)]) {
    const parents = ["HEAD", ...others].flatMap((id) => ["-p", id]);
    repo.git("update-ref", "HEAD", repo.git("commit-tree", "-m", "Merge", ...parents, "HEAD^{tree}"));
    afterEachPart(repo);
  }
  return repo;
}

function layersOf(repo: TestRepo, gitDir = ".git"): string[] {
  const folder = join(repo.dir, gitDir, "objects/info/commit-graphs");
  const chain = readFileSync(join(folder, "commit-graph-chain"), "utf8");
  return dataLines(chain).map((checksum) => join(folder, `graph-${checksum}.graph`));
}

function logOf(repo: TestRepo, ...revisions: string[]): string {
  return repo.git("-c", "core.commitGraph=false", "log", "--format=%H %T %ct %P", ...revisions);
}

/** Git's log, with the two kinds of generation worked out as the specification defines them. */
function commitsIn(log: string) {
  const rows = new Map(dataLines(log).map((line) => [line.split(" ")[0] ?? "", line.trim().split(" ")]));
  const known = new Map<string, { level: number; corrected: number }>();
  const generations = (id: string): { level: number; corrected: number } => {
    const [, , date, ...parents] = rows.get(id) ?? [];
    const below = known.has(id) ? [] : parents.map(generations);
    const made = known.get(id) ?? {
      level: Math.max(0, ...below.map(({ level }) => level)) + 1,
      corrected: Math.max(Number(date), ...below.map(({ corrected }) => corrected + 1)),
    };
    known.set(id, made);
    return made;
  };
  return [...rows.values()]
    .map(([id = "", tree = "", date, ...parents]) => ({ id, tree, date: Number(date), parents, ...generations(id) }))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** Both forms of each file, against git's log of the commits that they hold. */
function expectAsLogged(repo: TestRepo, files: string[], log: string, { corrects = true } = {}): string {
  const commits = commitsIn(log);
  const listed = files.flatMap((file) => dataLines(succeed(repo, "show", file).toString()));
  expect(listed.map((line) => Number.parseInt(line, 10))).toEqual(commits.map((_, position) => position));
  expect(listed.map((line) => line.replace(/^ *\d+ | filter \d+$/g, "")).sort()).toEqual(
    commits.map(({ id, tree, date, parents, level, corrected }) =>
      [
        `${id} ${new Date(date * 1000).toISOString().slice(0, 19).replace("T", " ")}`,
        `tree ${tree.slice(0, 12)} level ${level}`,
        ...(parents.length > 0 ? ["parents", ...parents.map((parent) => parent.slice(0, 12))] : []),
        ...(corrects && corrected > date ? [`corrected +${corrected - date}`] : []),
      ].join(" "),
    ),
  );
  const bytes = files.map((file) => expectEveryByte(repo, file)).join("");
  const inOrder = valuesOf(bytes, "Object name").map((id) => commits.find((commit) => commit.id === id));
  const idIn = (value: string) => /\((\w+)\)/.exec(value)?.[1];
  expect(valuesOf(bytes, "Root tree")).toEqual(inOrder.map((commit) => commit?.tree));
  expect(valuesOf(bytes, "Commit date").map(Number.parseFloat)).toEqual(inOrder.map((commit) => commit?.date));
  expect(valuesOf(bytes, "First parent").map(idIn)).toEqual(inOrder.map((commit) => commit?.parents[0]));
  expect(valuesOf(bytes, "Further parent").map(idIn)).toEqual(
    inOrder.flatMap((commit) => (commit && commit.parents.length > 2 ? commit.parents.slice(1) : [])),
  );
  return bytes;
}

function graphOf(repo: TestRepo, repository = requireRepository(repo.dir)) {
  return commitGraphOf(repository, new Job());
}

async function expectLookUps(repo: TestRepo, log: string, changes: string): Promise<void> {
  const graph = await graphOf(repo);
  if (!graph) throw new Error("no commit-graph");
  const commits = commitsIn(log);
  expect(graph.count).toBe(commits.length);
  expect(graph.positionOf(commits[0]?.tree ?? "")).toBeUndefined();
  for (const { level: _, ...commit } of commits) {
    const at = graph.positionOf(commit.id) ?? -1;
    const parents = graph.parentsAt(at).map((parent) => graph.idAt(parent));
    const found = { id: graph.idAt(at), tree: graph.treeAt(at), date: graph.dateAt(at), parents };
    expect({ ...found, corrected: graph.generationAt(at) }).toEqual(commit);
  }
  const unchanged: boolean[] = [];
  const mayHaveChanged = filtersOf(requireRepository(repo.dir));
  for (const [id = "", ...paths] of changes.split(">").slice(1).map(dataLines)) {
    const may = (path: string) => mayHaveChanged(id, path);
    expect(paths.filter((path) => !may(path))).toEqual([]);
    unchanged.push(...PATHS.filter((path) => !paths.includes(path)).map(may));
  }
  expect(changes).toContain("déjà/vu/naïve.txt");
  expect(unchanged.filter(Boolean).length).toBeLessThan(unchanged.length / 10);
}

function changesOf(repo: TestRepo): string {
  return repo.git("-c", "core.quotePath=false", "log", "--format=>%H", "--name-only", "-t", "--no-renames");
}

describe.each(HASHES)("%s", (hash) => {
  test("a single file has what git log has", async () => {
    const repo = tangled({ hash });
    write(repo);
    const bytes = expectAsLogged(repo, [SINGLE], logOf(repo));
    for (const id of ["GDA2", "GDO2", "EDGE", "BIDX", "BDAT"]) expect(bytes).toContain(`// Chunk "${id}"`);
    expect(valuesOf(bytes, "Filter version")).toEqual(["1"]);
    await expectLookUps(repo, logOf(repo), changesOf(repo));
  });

  test("positions count through the layers of a chain", async () => {
    const repo = tangled({ hash }, (part) => write(part, "--split=no-merge"));
    const layers = layersOf(repo);
    const bytes = expectAsLogged(repo, layers, logOf(repo));
    expect(valuesOf(bytes, "Number of base graphs")).toEqual(["0", "1", "2"]);
    await expectLookUps(repo, logOf(repo), changesOf(repo));
  });

  test("Bloom filters of version 2 hold the paths that git says were changed", async () => {
    const repo = repoAt(join(recorded("commit-graph").dir, hash));
    const answer = (name: string) => readFileSync(join(repo.dir, name), "utf8");
    expect(valuesOf(expectEveryByte(repo, layersOf(repo)[1] ?? ""), "Filter version")).toEqual(["2"]);
    await expectLookUps(repo, answer("log.txt"), answer("changes.txt"));
  });
});

test("a layer without those below it opens: as a copy, and with a problem in its repository", async () => {
  const repo = tangled({ hash: "sha256" }, (part) => write(part, "--split=no-merge"));
  const [lowest = "", , top = ""] = layersOf(repo);
  const elsewhere = repoAt(tempDir());
  copyFileSync(top, join(elsewhere.dir, "copy"));
  expect(succeed(elsewhere, "show", "copy").toString()).toMatch(/^0 \w{64} .* parents \d+ \d+ /m);
  expectEveryByte(elsewhere, "copy");
  rmSync(lowest);
  expect(repo.gitfiles("show", top)).toMatchObject({ status: 1, text: expect.stringContaining("which is missing") });
  expect(await graphOf(repo)).toBeUndefined();
});

test("a chain may start in an alternate", async () => {
  const origin = tangled({}, (part) => write(part, "--split=no-merge"));
  const repo = repoAt(tempDir());
  repo.git("clone", "--shared", origin.dir, ".");
  const parent = repo.git("rev-parse", "HEAD");
  repo.commit("Own");
  write(repo, "--split=no-merge");
  expect(succeed(repo, "show", layersOf(repo)[3] ?? "").toString()).toContain(`parents ${parent.slice(0, 12)}`);
  await expectLookUps(repo, logOf(repo), changesOf(repo));
});

test("a chain is used up to its first broken layer, and also behind a broken single file", async () => {
  const repo = createRepo();
  for (const message of ["First", "Second", "Third"]) {
    repo.commit(message);
    write(repo, "--split=no-merge");
  }
  const [lowest = "", middle = "", top = ""] = layersOf(repo);
  const count = async () => (await graphOf(repo))?.count;
  repo.write(SINGLE, "CGPH");
  expect(await count()).toBe(3);
  rmSync(top);
  expect(await count()).toBe(2);
  rmSync(middle);
  repo.write(middle, readFileSync(lowest).subarray(0, 100));
  expect(await count()).toBe(1);
  rmSync(lowest);
  expect(await count()).toBeUndefined();
});

test("the graph follows the repository, and is not used where git would not use it", async () => {
  const repo = createRepo();
  const [first, second] = [repo.commit("First"), repo.commit("Second")];
  const repository = requireRepository(repo.dir);
  const count = async () => (await graphOf(repo, repository))?.count;
  expect(await count()).toBeUndefined();
  write(repo);
  expect(await count()).toBe(2);
  repo.commit("Third");
  write(repo, "--split=no-merge");
  expect(await count()).toBe(3);
  for (const file of ["shallow", "info/grafts", `refs/replace/${first}`]) {
    repo.write(`.git/${file}`, `${second}\n`);
    expect(await count(), file).toBeUndefined();
    rmSync(join(repo.gitDir, file));
    expect(await count(), file).toBe(3);
  }
  repo.git("config", "core.commitGraph", "false");
  expect(await count()).toBeUndefined();
  expect(succeed(repo, "show", layersOf(repo)[0] ?? "").toString()).toContain("because core.commitGraph is off");
});

test("damage is named, and an unknown chunk is left undecoded", async () => {
  const repo = tangled();
  write(repo);
  const sound = readFileSync(join(repo.dir, SINGLE));
  const chunk = (id: string) => sound.readUInt32BE(sound.indexOf(id) + 8);
  const changed = (at: number, value: number) => {
    const bytes = Buffer.from(sound);
    bytes.writeUInt32BE(value, at);
    return bytes;
  };
  const show = (bytes: Buffer, ...form: string[]) => {
    rmSync(join(repo.dir, SINGLE));
    repo.write(SINGLE, bytes);
    return repo.gitfiles("show", SINGLE, ...form);
  };
  for (const [bytes, message] of [
    [sound.subarray(0, chunk("CDAT") + 50), "before its chunks do"],
    [changed(chunk("CDAT") + 20, 999), "parent at position 999"],
    [changed(chunk("CDAT") + 24, 0x80000063), "extra edge 99"],
    [changed(chunk("GDA2"), 0x80000063), "overflow row 99"],
    [changed(chunk("BIDX"), 0xffffffff), "Bloom filter"],
    [changed(sound.indexOf("OIDL") + 8, 4), "goes back"],
  ] as const) {
    const problem = {
      status: 1,
      stderr: expect.not.stringContaining("    at "),
      text: expect.stringContaining(message),
    };
    expect(show(bytes)).toMatchObject(problem);
    expect(show(bytes, "--bytes")).toMatchObject(problem);
    expect(await graphOf(repo)).toBeUndefined();
  }
  const { text } = show(changed(sound.indexOf("GDA2"), 0x5a5a5a5a), "--bytes");
  expect(text).toMatch(/Chunk "ZZZZ" \(unknown\)\n.*Not decoded/);
  expect(valuesOf(text, "Bloom filter")).toHaveLength(12);
});

describeWithSamples("commit-graphs of other writers", () => {
  test("git 2.55's chain", () => {
    const repo = repoAt(join(unpack(sample("git-2.55/recent-sha1.tar.gz")).dir, "recent-sha1"));
    // The git on PATH may not know reftable, so it reads the objects through a repository of its own.
    const reader = createRepo();
    reader.write(".git/objects/info/alternates", `${repo.dir}/.git/objects\n`);
    const ids = layersOf(repo).flatMap((layer) => valuesOf(expectEveryByte(repo, layer), "Object name"));
    expectAsLogged(repo, layersOf(repo), logOf(reader, ...ids));
  });

  test("libgit2's", () => {
    const repo = repoAt(join(unpack(sample("libgit2/testrepo.git.tar.gz")).dir, "testrepo.git"));
    const file = "objects/info/commit-graph";
    const ids = valuesOf(expectEveryByte(repo, file), "Object name");
    expectAsLogged(repo, [file], logOf(repo, ...ids), { corrects: false });
  });

  test("JGit's, which has no repository", () => {
    const repo = repoAt(tempDir());
    const ids = valuesOf(expectEveryByte(repo, sample("jgit/commit-graph.v1")), "Object name");
    const listed = dataLines(succeed(repo, "show", sample("jgit/commit-graph.v1")).toString());
    expect(listed.map((line) => line.trim().split(" ")[1])).toEqual(ids);
    expect(ids).not.toEqual([]);
  });
});
