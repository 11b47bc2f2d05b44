import { copyFileSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { createRepo, HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { loosePath, oneCommit, onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { allObjects, catFile, lsFiles, showIndex, showRef, verifyPack } from "./oracle.ts";
import { expectPlain, succeed } from "./output.ts";

function expectRepositoryEqualsGit(repo: TestRepo): void {
  expectPlain(repo, ["refs"], showRef(repo));
  expectPlain(repo, ["objects"], allObjects(repo));
}

function clone(source: TestRepo, ...options: string[]): TestRepo {
  const dir = join(tempDir(), "a clone #1 é%20");
  source.git("clone", ...options, options.includes("--shared") ? source.dir : pathToFileURL(source.dir).href, dir);
  return repoAt(dir);
}

const origin = withHistory();
origin.git("config", "uploadpack.allowFilter", "true");

test.each(["--bare", "--shared", "--depth=1", "--filter=blob:none"])("a clone made with %s equals git's", (option) => {
  expectRepositoryEqualsGit(clone(origin, option));
});

test("alternates are followed through other alternates, and may be relative", () => {
  const middle = clone(origin, "--shared");
  const repo = createRepo();
  const path = relative(join(repo.gitDir, "objects"), join(middle.gitDir, "objects"));
  repo.write(".git/objects/info/alternates", `# A comment\n${path}\n`);
  expectPlain(repo, ["objects"], allObjects(repo));
  expectPlain(repo, ["show", origin.git("rev-parse", "HEAD")], catFile(origin, "HEAD"));
});

test("the repository is found from a subfolder, from inside .git, through a symlink and by -C", () => {
  const link = join(tempDir(), "link");
  symlinkSync(join(origin.dir, "src"), link, "junction");
  expectPlain(repoAt(join(origin.dir, "src", "lib")), ["refs"], showRef(origin));
  expectPlain(repoAt(join(origin.gitDir, "objects")), ["refs"], showRef(origin));
  expectPlain(repoAt(tempDir()), ["-C", link, "refs"], showRef(origin));
});

test("a file's path or URI brings its own repository", () => {
  const other = oneCommit();
  expectPlain(other, ["show", pathToFileURL(join(origin.gitDir, "index")).href], lsFiles(origin));
  expectPlain(other, ["show", join(origin.dir, "story.txt")], catFile(origin, ":story.txt"));
});

test("a .git file is followed, also when relative and ended by CRLF", () => {
  const gitDir = join(tempDir(), "elsewhere");
  const repo = oneCommit({ initArgs: [`--separate-git-dir=${gitDir}`] });
  expectRepositoryEqualsGit(repo);
  repo.write(".git", `gitdir: ${relative(repo.dir, gitDir)}\r\n`);
  expectRepositoryEqualsGit(repo);
});

test("a linked worktree has its own HEAD, index and bisect refs, and shares the rest", () => {
  const main = oneCommit();
  const linked = repoAt(join(tempDir(), "linked"));
  main.git("worktree", "add", linked.dir);
  linked.commit("In the worktree", { "a/f": "linked\n" });
  main.git("update-ref", "refs/bisect/good", "HEAD");
  linked.git("update-ref", "refs/bisect/bad", "HEAD");
  expectRepositoryEqualsGit(main);
  expectRepositoryEqualsGit(linked);
  expectPlain(linked, ["show", ":a/f"], Buffer.from("linked\n"));
  expectPlain(main, ["show", join(linked.gitDir, "index")], lsFiles(linked));
  expectPlain(main, ["show", "worktrees/linked/HEAD"], catFile(linked, "HEAD"));
  expectPlain(linked, ["show", "main-worktree/HEAD"], catFile(main, "HEAD"));
});

test("a submodule is a repository of its own", () => {
  const parent = oneCommit();
  parent.git("submodule", "add", origin.dir, "module");
  expectRepositoryEqualsGit(repoAt(join(parent.dir, "module")));
  expectPlain(parent, ["show", ".git/index"], lsFiles(parent));
});

test("a config typed by hand is read as git reads it", () => {
  const repo = oneCommit({ hash: "sha256" });
  repo.commit("Accent", { é: "" });
  const lines = ["\uFEFF[CORE]", "RepositoryFormatVersion = 1 ; why", 'quotepath = "o\\', 'ff"', "filemode"];
  const rest = ['[branch "x#1"]', "remote = .", "[Extensions] objectFormat = sha256", "worktreeConfig", ""];
  repo.write(".git/config", [...lines, ...rest].join("\r\n"));
  expectPlain(repo, ["show", "HEAD^{tree}"], catFile(repo, "HEAD^{tree}"));
});

describe.each(HASHES)("outside any repository, a copy of a %s", (hash) => {
  const repo = withHistory({ hash });
  repo.git("repack", "-a");
  const { pack, idx } = onlyPack(repo);

  test.each([
    ["index", join(repo.gitDir, "index"), lsFiles(repo)],
    ["loose tree", loosePath(repo, repo.git("rev-parse", "HEAD^{tree}")), catFile(repo, "HEAD^{tree}")],
    ["idx", idx, showIndex(repo, idx)],
    ["pack, without its idx,", pack, verifyPack(repo, pack)],
  ])("%s is known by its content", (_, file, listing) => {
    const outside = repoAt(tempDir());
    copyFileSync(file, join(outside.dir, "copy.bak"));
    expectPlain(outside, ["show", "copy.bak"], listing);
  });
});

test("nothing under the repository is written", () => {
  const repo = oneCommit();
  repo.git("gc", "--quiet");
  const snapshot = () =>
    readdirSync(repo.dir, { recursive: true, encoding: "utf8" }).map((path) => {
      const { mtimeMs, ctimeMs, size } = statSync(join(repo.dir, path));
      return { path, mtimeMs, ctimeMs, size };
    });
  const before = snapshot();
  for (const args of [["show"], ["objects"], ["show", ".git/index"], ["show", onlyPack(repo).pack]]) {
    succeed(repo, ...args);
  }
  expect(snapshot()).toEqual(before);
});
