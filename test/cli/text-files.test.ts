import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWithNewGit, describeWithSamples, NEW_GIT, sample } from "../../fixtures/newer-git.ts";
import { createRepo, HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { conflictedMerge, oneCommit, onlyPack } from "../../fixtures/scenarios.ts";
import { dataLines, expectPlain, json, refuse, succeed } from "./output.ts";

const GONE = "1234567890".repeat(4);
const show = (repo: TestRepo, path: string) => succeed(repo, "show", path).toString();
const read = (repo: TestRepo, path: string) => readFileSync(join(repo.dir, path), "utf8");

/** The view of a sound file, which has each of the file's lines and no fault. */
function explained(repo: TestRepo, path: string): string {
  const text = show(repo, path);
  expect(dataLines(text), path).toEqual(dataLines(read(repo, path)));
  expect(text, path).not.toMatch(/Warning|Problem|Not known here/);
  return text;
}

function damage(repo: TestRepo, path: string, content: string): string {
  repo.write(path, content);
  const { status, stderr, text } = repo.gitfiles("show", path);
  expect(status, path).toBe(1);
  expect(text).toContain("// Problem: ");
  return stderr;
}

test.each(HASHES)("a reflog's times are dates, and its columns are explained once (%s)", (hash) => {
  const repo = conflictedMerge({ hash });
  repo.gitWith({ env: { GIT_COMMITTER_DATE: "1700009999 -0330" } }, "reset", "--hard");
  const text = explained(repo, ".git/logs/HEAD");
  const dates = repo.git("reflog", "--date=iso", "--format=%gd").split("\n").reverse();
  expect(text.match(/\d{4}-\d\d-\d\d \S+ [+-]\d{4}/g)).toEqual(dates.map((date) => date.slice(6, -1)));
  expect(text.match(/Old id/g)).toHaveLength(1);
});

test("--plain is the file, whatever its bytes", () => {
  const repo = oneCommit();
  const files = {
    config: Buffer.concat([
      Buffer.from('\ufeff[Core]\r\n\tbare = false ; no\r\n[a "b"] c = "x \\\n y"\n\td = '),
      Buffer.of(0xe5),
    ]),
    HEAD: Buffer.from("ref:  refs/heads/main \r\n"),
    odd: Buffer.of(1, 0, 2),
  };
  for (const [name, bytes] of Object.entries(files)) {
    repo.write(`.git/${name}`, bytes);
    expectPlain(repo, ["show", `.git/${name}`], bytes);
  }
});

test("the files of a clone, a fetch and a dumb server", () => {
  const origin = oneCommit();
  origin.git("tag", "-a", "v1", "-m", "One");
  origin.git("branch", "side");
  const repo = repoAt(tempDir());
  repo.git("clone", "--depth=1", "--no-single-branch", `file://${origin.dir}`, ".");
  repo.git("fetch");
  repo.git("gc");
  expect(explained(repo, ".git/config")).toContain("Fetches the remote's refs/heads/* into refs/remotes/origin/* here");
  expect(explained(repo, ".git/packed-refs")).toContain("sorted: The refs are in order");
  expect(explained(repo, ".git/FETCH_HEAD")).toContain('"git pull" leaves it alone');
  expect(explained(repo, ".git/shallow")).toContain("--unshallow");
  expect(explained(repo, ".git/info/refs")).not.toContain("has changed since");
  const { links } = json(repo, "show", ".git/objects/info/packs");
  expect(json(repo, "show", links.at(-1)?.target ?? "").source).toBe(`file://${onlyPack(repo).pack}`);
});

test("the state of a merge, a rebase and a bisection", () => {
  const repo = conflictedMerge();
  expect(explained(repo, ".git/MERGE_HEAD")).toContain("parent of the merge commit");
  repo.git("merge", "--abort");
  const date = repo.git("log", "-1", "--format=%ai");
  repo.gitWith({ allowFailure: true }, "rebase", "other");
  expect(explained(repo, ".git/rebase-merge/done")).toContain("pick: Apply this commit");
  expect(explained(repo, ".git/rebase-merge/author-script")).toContain(date);
  repo.git("rebase", "--abort");
  repo.git("bisect", "start", "HEAD", "HEAD~");
  expect(explained(repo, ".git/BISECT_LOG")).toContain("git bisect replay");
});

test("a worktree's links, and what is said when it is gone", () => {
  const repo = oneCommit();
  const linked = repoAt(join(tempDir(), "w"));
  repo.git("worktree", "add", linked.dir);
  expect(explained(linked, "./.git")).toContain("The git folder of this work tree");
  const { links } = json(repo, "show", ".git/worktrees/w/commondir");
  expect(json(repo, "show", links.at(-1)?.target ?? "").title).toBe(".git/");
  rmSync(linked.dir, { recursive: true });
  expect(show(repo, ".git/worktrees/w/gitdir")).toMatch(/Warning: .*git worktree prune/);
});

test("faults are told with their line and a remedy", () => {
  const repo = oneCommit();
  const id = repo.git("rev-parse", "HEAD");
  const lines = [`# pack-refs with: sorted `, `${id} refs/tags/b`, `${id} refs/tags/a`, "junk", `${GONE} refs/tags/c`];
  const packed = damage(repo, ".git/packed-refs", `${lines.join("\n")}\n${id} refs/tags/d`);
  expect(packed.match(/line \d \w+ \w+/g)).toEqual([
    "line 3 is out",
    "line 4 is not",
    `line 5 names ${GONE}`,
    "line 6 has no",
  ]);
  rmSync(join(repo.gitDir, "packed-refs"));
  expect(damage(repo, ".git/refs/heads/empty", "")).toContain("git update-ref");
  expect(damage(repo, ".git/refs/heads/zeros", "\0".repeat(41))).toContain("the ref is broken");
  expect(damage(repo, ".git/refs/heads/lost", `${GONE}\n`)).toContain("no such object");
  expect(damage(repo, ".git/objects/info/alternates", "# ok\n../nowhere\n")).toMatch(/line 2 names .*nowhere/);
  expect(damage(repo, ".git/objects/info/commit-graphs/commit-graph-chain", `${GONE}\n`)).toContain(
    "commit-graph write",
  );
  repo.write(".git/logs/HEAD", "junk\n");
  expect(show(repo, ".git/logs/HEAD")).toMatch(/Warning: HEAD: line 1 .*git reflog expire/);
  const config = damage(
    repo,
    ".git/config",
    '[core]\n\t= x\n[remote "o"]\n\tfetch = a/*:b\n[extensions]\n\tobjectFormat = sha1\n[core]\n\trepositoryFormatVersion = 0\n',
  );
  expect(config.match(/line \d/g)).toEqual(["line 2", "line 4", "line 6"]);
});

test("a refspec is a fault only if git refuses it", () => {
  const repo = oneCommit();
  const specs = [
    "",
    ":",
    "+:",
    "a",
    "a:",
    ":b",
    "a/*",
    "a/*:",
    "a/*:b/*",
    "a:b/*",
    "a*b*:c*",
    "^a/*",
    "^a:b",
    "^",
    "@",
    "a~1:b",
    "a~1",
  ];
  const settings = specs.flatMap((spec) => [`fetch = ${spec}`, `push = ${spec}`]);
  const refused = settings.map((setting) => {
    repo.write(".git/config", `[remote "o"]\nurl = x\n${setting}\n`);
    return repo.gitWith({ allowFailure: true }, "remote").length === 0;
  });
  const faults = damage(repo, ".git/config", `[remote "o"]\n${settings.join("\n")}\n`);
  expect(settings.filter((_, at) => faults.includes(`line ${at + 2} `))).toEqual(
    settings.filter((_, at) => refused[at]),
  );
});

test("the command that is offered for a malformed reflog mends it, and loses nothing", () => {
  const repo = conflictedMerge();
  const sound = read(repo, ".git/logs/HEAD");
  repo.write(".git/logs/HEAD", `junk\n${sound}`);
  const command = /"git (reflog [^"]+)"/.exec(show(repo, ".git/logs/HEAD"))?.[1] ?? "";
  repo.git(...command.split(" "));
  expect(read(repo, ".git/logs/HEAD")).toBe(sound);
});

test("a partial clone's promisor file, and rerere's list of conflicts", () => {
  const origin = conflictedMerge();
  origin.git("-c", "rerere.enabled=true", "rerere");
  expect(show(origin, ".git/MERGE_RR")).toContain("names a folder of rr-cache/");
  expectPlain(origin, ["show", ".git/MERGE_RR"], readFileSync(join(origin.gitDir, "MERGE_RR")));
  origin.git("config", "uploadpack.allowFilter", "true");
  const repo = repoAt(tempDir());
  repo.git("clone", "--bare", "--filter=blob:none", `file://${origin.dir}`, ".");
  const promisor = readdirSync(join(repo.dir, "objects/pack")).find((name) => name.endsWith(".promisor"));
  expect(explained(repo, `./objects/pack/${promisor}`)).toContain("asked for when this pack was fetched");
  repo.write("refs/tags/blob", `${origin.git("rev-parse", "HEAD:b/f")}\n`);
  expect(explained(repo, "./refs/tags/blob")).toContain("promised by the remote");
});

test("what is absent by design is explained, and is no fault", () => {
  const repo = oneCommit();
  const files = {
    ORIG_HEAD: `${GONE}\n`,
    FETCH_HEAD: `${GONE}\t\tbranch 'main' of elsewhere\n`,
    "logs/HEAD": `${"0".repeat(40)} ${GONE} A <a@b> 1 +0000\tcommit\n`,
    "packed-refs": `${GONE} refs/heads/main\n`,
  };
  for (const [name, text] of Object.entries(files)) {
    repo.write(`.git/${name}`, text);
    expect(explained(repo, `.git/${name}`)).toContain("no damage");
  }
  expect(explained(createRepo({ bare: true }), "./HEAD")).toContain("unborn");
  repo.write("notes", `${GONE} is an id\n`);
  expect(refuse(repo, "show", "./notes")).toContain("not a file of git's");
});

describeWithNewGit("a reftable repository", () => {
  test("has stubs, and a list of tables", () => {
    const repo = oneCommit({ git: NEW_GIT, initArgs: ["--ref-format=reftable"] });
    expect(explained(repo, ".git/HEAD")).toContain("the real HEAD is in the tables");
    expect(explained(repo, ".git/refs/heads")).toContain("A stub");
    expect(explained(repo, ".git/config")).toContain("How refs are stored");
    const list = ".git/reftable/tables.list";
    expect(explained(repo, list)).toMatch(/It holds updates? 1/);
    expect(damage(repo, list, `${read(repo, list)}gone.ref\n`)).toContain("gone.ref, which is missing");
  });
});

describeWithSamples("copies of packed-refs", () => {
  test("are known by their content", () => {
    const repo = repoAt(sample("gitoxide"));
    const names = readdirSync(repo.dir).filter((name) => name.startsWith("packed-refs."));
    expect(names).toHaveLength(2);
    for (const name of names) expect(explained(repo, `./${name}`)).toContain("Many refs in one file");
  });
});
