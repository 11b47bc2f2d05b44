import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWithNewGit, NEW_GIT } from "../../fixtures/newer-git.ts";
import { createRepo, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { oneCommit } from "../../fixtures/scenarios.ts";
import { configBoolean, parseConfig } from "../../server/formats/config.ts";
import { requireRepository } from "../../server/repository/discovery.ts";
import { allObjects, catFile, showRef } from "./oracle.ts";
import { expectPlain, succeed } from "./output.ts";

const tryGit = (repo: TestRepo, ...args: string[]) => repo.gitWith({ allowFailure: true }, ...args).toString();

test.each([
  ["", "future = true\nobjectFormat = sha256\nrefStorage = reftable", undefined],
  ["repositoryformatversion = 0", "future = true\npreciousObjects", undefined],
  ["repositoryformatversion = 1", "noop\nnoop-v1\nworktreeConfig", undefined],
  ["repositoryformatversion = 0", "objectFormat = sha1", "extensions.objectformat"],
  ["repositoryformatversion = 1", "future = 1\nFuture = 2\nother", "extensions.future, extensions.other,"],
  ["repositoryformatversion = 0\rbare = false", "", "no number"],
  ["repositoryformatversion = 2", "", "core.repositoryformatversion = 2"],
])("with %j and %j it opens, with one warning if git refuses it", (core, extensions, named) => {
  const repo = oneCommit();
  const refs = showRef(repo).toString();
  repo.write(".git/config", `[core]\n${core}\n[extensions]\n${extensions}\n`);
  expect(showRef(repo).toString()).toBe(named ? "" : refs);
  const { status, text, stderr } = repo.gitfiles("refs", "--plain");
  expect({ status, text }).toEqual({ status: 0, text: refs });
  expect(stderr).toMatch(named ? new RegExp(`^gitfiles: warning: .*config: .*${named}.*\n$`) : /^$/);
});

// The layout is that of refs_compute_filesystem_location() in git's refs.c.
test("refs are read from the folder that extensions.refStorage names, a worktree's too", () => {
  const repo = oneCommit();
  const linked = repoAt(join(tempDir(), "linked"));
  repo.git("worktree", "add", linked.dir);
  repo.git("pack-refs", "--all");
  linked.commit("In the worktree");
  const [ofMain, ofLinked] = [showRef(repo), showRef(linked)];
  const [gitDir, store] = [repo.gitDir, join(repo.dir, "store")];
  mkdirSync(join(store, "worktrees/linked"), { recursive: true });
  for (const name of ["HEAD", "refs", "packed-refs", "logs", "worktrees/linked/HEAD"])
    renameSync(join(gitDir, name), join(store, name));
  for (const name of ["HEAD", "worktrees/linked/HEAD"]) repo.write(`.git/${name}`, "ref: refs/heads/.invalid\n");
  repo.write(".git/refs/heads", "repository uses alternate refs storage\n");
  for (const path of [store, "../store"]) {
    repo.write(".git/config", `[core]\nrepositoryformatversion = 1\n[extensions]\nrefStorage = files://${path}\n`);
    expectPlain(repo, ["refs"], ofMain);
    expectPlain(linked, ["refs"], ofLinked);
  }
  expect(succeed(repo, "show", ".git/HEAD").toString()).toContain("the folder that extensions.refStorage names");
});

describeWithNewGit("extensions of a newer git", () => {
  test("tables are read from the folder that extensions.refStorage names", () => {
    const repo = oneCommit({ git: NEW_GIT, initArgs: ["--ref-format=reftable"] });
    const [refs, store] = [showRef(repo), tempDir()];
    renameSync(join(repo.gitDir, "reftable"), join(store, "reftable"));
    const config = readFileSync(join(repo.gitDir, "config"), "utf8");
    repo.write(".git/config", config.replace("= reftable", `= reftable://${store}`));
    expectPlain(repo, ["refs"], refs);
  });

  test("relativeWorktrees", () => {
    const repo = oneCommit({ git: NEW_GIT });
    const linked = repoAt(join(tempDir(), "linked"), NEW_GIT);
    repo.git("worktree", "add", "--relative-paths", linked.dir);
    linked.commit("In the worktree");
    expectPlain(linked, ["refs"], showRef(linked));
    expect(requireRepository(linked.gitDir).workTree).toBe(linked.dir);
  });

  test("compatObjectFormat and its map do no harm", () => {
    const repo = createRepo({ git: NEW_GIT, hash: "sha256" });
    repo.git("config", "extensions.compatObjectFormat", "sha1");
    repo.commit("First", { f: "f\n" });
    repo.git("tag", "-a", "v", "-m", "v");
    expectPlain(repo, ["objects"], allObjects(repo));
    expectPlain(repo, ["show", "v"], catFile(repo, "v"));
    const map = join(repo.gitDir, "objects/loose-object-idx");
    expectPlain(repo, ["show", map], readFileSync(map));
  });
});

test("the work tree is where git says, whichever config names it", () => {
  const repo = oneCommit();
  const linked = repoAt(join(tempDir(), "linked"));
  repo.git("worktree", "add", linked.dir);
  mkdirSync(join(repo.dir, "real"));
  symlinkSync(join(repo.dir, "real"), join(repo.dir, "link"), "junction");
  const [version, perWorktree] = ["repositoryformatversion = 1\n", "\n[extensions]\nworktreeConfig"];
  for (const [shared, own] of [
    [`${version}worktree = ../a`, "worktree = ../b"],
    [`${version}worktree = ../link`, ""],
    ["worktree = ../a", ""],
    [`${version}bare`, ""],
    [`${version}bare${perWorktree}`, "bare = false"],
    [`${version}worktree = ${repo.dir}/a${perWorktree}`, "worktree = ../b"],
  ]) {
    repo.write(".git/config", `[core]\n${shared}\n`);
    repo.write(".git/config.worktree", `[core]\n${own}\n`);
    for (const each of [repo, linked]) {
      const expected = tryGit(each, "rev-parse", "--show-toplevel").trim() || undefined;
      expect.soft(requireRepository(each.dir).workTree, `${shared} in ${each.dir}`).toBe(expected);
    }
  }
});

test("config.worktree and conditional includes count when they do for git", () => {
  const repo = oneCommit();
  repo.git("config", "remote.origin.url", "https://example.com/team/project.git");
  const start = readFileSync(join(repo.gitDir, "config"), "utf8");
  for (const file of ["more", "config.worktree"]) repo.write(`.git/${file}`, "[core]\nquotePath = false\n");
  const conditions = ["hasconfig:remote.*.url:https://example.com/**", "hasconfig:remote.*.url:ssh://**"];
  const includes = [...conditions, "onbranch:ma*", "onbranch:x/", "gitdir/i:.GIT", "gitdir:.GIT", "future:x"];
  const seen = [
    "",
    "[extensions]\nworktreeConfig",
    ...includes.map((each) => `[includeIf "${each}"]\npath = more`),
  ].map((text) => {
    repo.write(".git/config", `${text}\n${start}`);
    const expected = tryGit(repo, "config", "core.quotePath") === "";
    expect.soft(requireRepository(repo.dir).quotesNonAscii, text).toBe(expected);
    return expected;
  });
  expect(new Set(seen).size).toBe(2);
});

test("a config's syntax is git's", () => {
  const repo = createRepo();
  const sections = ['[a "B\\"c\\d"]', "[A.B]", '[ "b"]', "[]", "[a ]", '[a "b" ]', "[a][b]", "[a_b]", '[a.b\t"c"] # x'];
  const values = ['" x " y ;z', "x\\\n  y", "x\\\r\ny", '"x', "\\q", '""', "a\\tb\\n", "x\\", "é\u00a0", '"#" #'];
  const lines = [
    "k",
    "k ; c",
    "k\r",
    "k-1=",
    "1k=v",
    "k_=v",
    "k v",

    ...values.map((each) => `k = ${each}`),
  ];
  for (const text of [...sections.map((each) => `${each}\nk=v`), ...lines.map((each) => `\ufeff[s]\n${each}\n`)]) {
    repo.write("typed", `${text}\n[end]\nok`);
    const listed = tryGit(repo, "config", "-z", "--list", "--file", "typed");
    const { entries, faults } = parseConfig(`${text}\n[end]\nok`);
    const ours = entries.map(({ key, value }) => `${key}${value === undefined ? "" : `\n${value}`}\0`).join("");
    expect.soft(faults.length > 0 ? "refused" : ours, text).toBe(listed.endsWith("end.ok\0") ? listed : "refused");
  }
  for (const value of ["", "On", "0", "-1", "0x0", "0x1F", "010", "09", "0k", "2K", " 1", "1 ", "y", "1.0"]) {
    const expected = tryGit(repo, "-c", `a.b=${value}`, "config", "--type=bool", "a.b").trim() || "undefined";
    expect.soft(String(configBoolean(value)), value).toBe(expected);
  }
});

test("alternates may be quoted, and are followed as deep as git follows them", () => {
  const stores = Array.from({ length: 8 }, (_, n) => {
    const store = createRepo({ bare: true });
    store.gitWith({ input: `Store ${n}` }, "hash-object", "-w", "--stdin");
    return store;
  });
  const odd = join(tempDir(), 'é "x"\n');
  symlinkSync(join(stores[1]?.dir ?? "", "objects"), odd);
  const quoted = `"${odd.replaceAll('"', '\\"').replace("\n", "\\n").replace("é", "\\303\\251")}"`;
  for (const [n, store] of stores.entries()) {
    const next = n === 0 ? quoted : `${(stores[n + 1] ?? store).dir}/objects/`;
    store.write("objects/info/alternates", `\n${stores[0]?.dir}/objects\n${next}`);
  }
  for (const store of stores.slice(0, 2)) expectPlain(store, ["objects"], allObjects(store));
});

test.skipIf(process.platform === "win32")("HEAD, a ref and a folder of refs may be symbolic links", () => {
  const [repo, other] = [oneCommit(), createRepo()];
  other.write(".git/refs/remotes/origin/main", `${repo.git("rev-parse", "HEAD")}\n`);
  const { gitDir } = repo;
  rmSync(join(gitDir, "HEAD"));
  symlinkSync("refs/heads/main", join(gitDir, "HEAD"));
  symlinkSync("main", join(gitDir, "refs/heads/beside"));
  symlinkSync("nothing", join(gitDir, "refs/heads/dead"));
  symlinkSync(join(other.gitDir, "refs/remotes"), join(gitDir, "refs/remotes"));
  const refs = showRef(repo);
  expect(refs.toString()).toContain("refs/remotes/origin/main");
  expectPlain(repo, ["refs"], refs);
  expect(succeed(repo, "show").toString()).toMatch(/^HEAD +refs\/heads\/main at/m);
  symlinkSync(".", join(gitDir, "refs/heads/circle"));
  expect(repo.gitfiles("refs").stderr).toMatch(/circle\/circle: is a link that is not followed/);
});
