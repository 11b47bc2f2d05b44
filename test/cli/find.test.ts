import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { createRepo, type HASHES, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { conflictedMerge, loosePath, story, withHistory } from "../../fixtures/scenarios.ts";
import { gitLines, startEditor, writeObject } from "../lsp/editor.ts";
import { refuse, succeed } from "./output.ts";

const words = (text: string) => text.split(/\s+/).filter(Boolean).sort();
const rows = (text: string, label: string) =>
  [...text.matchAll(new RegExp(`^(?:${label}) +(\\S+)`, "gm"))].map(([, word]) => word).sort();
const find = (repo: TestRepo, revision: string) => succeed(repo, "find", revision).toString();

function eventful(hash: (typeof HASHES)[number] = "sha1") {
  const repo = withHistory({ hash });
  repo.git("mv", "src/lib", "src/moved");
  repo.commit("Move a folder");
  repo.commit("Copy a file", { "docs/copy.md": "# Example\n" });
  repo.git("update-index", "--chmod=+x", "docs/copy.md");
  repo.commit("Change a mode");
  repo.git("rm", "-qf", "docs/copy.md", "topic.txt");
  repo.commit("Remove two");
  repo.commit("Go back", { "story.txt": story(1) });
  repo.commit("To be dropped", { "dropped/file": "only in the reflog\n" });
  repo.git("reset", "-q", "--hard", "HEAD^");
  repo.write("staged", "only in the index\n");
  repo.git("add", "staged");
  const lost = writeObject(repo, "lost\n");
  const tree = repo
    .gitWith({ input: `100644 blob ${lost}\tlost\n` }, "mktree")
    .toString()
    .trim();
  repo.git("commit-tree", tree, "-p", "HEAD", "-m", "On no ref");
  repo.git("tag", "-a", "-m", "A key", "key", writeObject(repo, "tagged\n"));
  return repo;
}

/** Asks one server about every object, and compares each answer with git's. */
async function expectAsGit(repo: TestRepo, given?: Awaited<ReturnType<typeof startEditor>>) {
  const client = given ?? (await startEditor(repo));
  const unreachable = repo.git("fsck", "--unreachable");
  const onRefs = repo.git("rev-list", "--all", "--objects", "--missing=allow-any");
  const tops = repo.git("log", "--all", "--format=%T");
  const objects = gitLines(repo, "cat-file", "--batch-all-objects", "--batch-check").map((line) => line.split(" "));
  const contents = objects.flatMap(([id = "", type]) =>
    type === "blob" ? [] : { id, text: repo.git("cat-file", "-p", id) },
  );
  for (const [id = "", type] of objects) {
    const { text } = await client.view({ view: "find", target: id });
    const verdict = unreachable.includes(id)
      ? "Unreachable:"
      : onRefs.includes(id)
        ? "Reachable from"
        : "Reachable only";
    expect(text).toMatch(new RegExp(`^Verdict +${verdict}`, "m"));
    expect(rows(text, "tag|commit|tree"), text).toEqual(
      contents.filter((holder) => holder.text.includes(id)).map((holder) => holder.id),
    );
    const refs = (commit: string) =>
      words(repo.git("for-each-ref", "--format=%(if)%(symref)%(then)%(else)%(refname)%(end)", "--contains", commit));
    if (type === "commit") expect(rows(text, "from ref")).toEqual(refs(id));
    if (type === "commit" || type === "tag" || tops.includes(id)) continue;
    const log = repo.git("log", "--all", "--format=%H", "-s", `--find-object=${id}`);
    expect(rows(text.replace(/^.*\(on no ref\).*$/gm, ""), "adds|moves|removes"), text).toEqual(words(log));
    if (!log) continue;
    const first = log.split("\n").at(-1) ?? "";
    expect([rows(text, "first"), rows(text, "in")]).toEqual([[first], refs(first)]);
  }
}

describe("every object, beside git log --find-object and git fsck --unreachable", () => {
  test("loose, and in the same server after more commits, a gc and a prune", async () => {
    const repo = eventful();
    const client = await startEditor(repo);
    await expectAsGit(repo, client);
    repo.commit("One more", { "again.md": "# Example\n" });
    repo.git("reflog", "expire", "--expire=now", "--all");
    repo.git("gc", "-q", "--prune=now");
    await expectAsGit(repo, client);
  });

  test("packed, with SHA-256 and a commit-graph that lacks the last commit", async () => {
    const repo = eventful("sha256");
    repo.git("-c", "repack.useDeltaBaseOffset=false", "repack", "-adkq");
    repo.git("commit-graph", "write", "--reachable");
    repo.commit("After the graph", { "late.txt": "late\n" });
    await expectAsGit(repo);
  });

  test("in a shallow clone", async () => {
    await expectAsGit(cloneOf(withHistory(), "--depth=2"));
  });
});

function cloneOf(origin: TestRepo, ...options: string[]): TestRepo {
  const dir = join(tempDir(), "clone");
  origin.git("config", "uploadpack.allowFilter", "true");
  origin.git("clone", "-q", ...options, pathToFileURL(origin.dir).href, dir);
  return repoAt(dir);
}

test("names paths, refs, reflog entries and index entries", () => {
  const repo = eventful();
  const readme = find(repo, "HEAD:README.md");
  expect(readme).toMatch(/^Verdict +Reachable from refs\/heads\/main and 3 other refs\.$/m);
  expect([rows(readme, "path"), rows(readme, "index")]).toEqual([["README.md", "docs/copy.md"], ["README.md"]]);
  const head = find(repo, "HEAD");
  expect(rows(head, "ref")).toEqual(["refs/heads/main"]);
  expect(rows(head, "reflog")).toEqual(["HEAD@{0}", "HEAD@{2}", "refs/heads/main@{0}", "refs/heads/main@{2}"]);
  expect(find(repo, "HEAD@{1}:dropped/file")).toContain("Reachable only from a reflog (HEAD@{1})");
  expect(find(repo, ":staged")).toContain("Reachable only from the index (staged)");
});

test("a merge can bring a blob in, and another worktree's index can keep one", () => {
  const repo = conflictedMerge();
  const merge = repo.commit("Merge", { "a/f": "resolved\n" });
  expect(find(repo, "HEAD:a/f")).toMatch(new RegExp(`^adds +${merge} \\(a merge\\)`, "m"));
  const linked = repoAt(join(tempDir(), "side"));
  repo.git("worktree", "add", "-q", linked.dir);
  linked.write("new", "new\n");
  linked.git("add", "new");
  expect(find(repo, linked.git("rev-parse", ":new"))).toContain("only from the index (new (in the worktree side))");
});

test("a partial clone finds a blob that it has not fetched, and says if trees are missing", () => {
  const origin = withHistory();
  const blob = origin.git("rev-parse", "v1.0:story.txt");
  const text = find(cloneOf(origin, "--filter=blob:none"), blob);
  expect(rows(text, "adds|removes")).toEqual(
    words(origin.git("log", "--all", "--format=%H", "-s", `--find-object=${blob}`)),
  );
  expect(text).toMatch(/^Object +is not here/m);
  expect(text).not.toContain("has not fetched");
  const treeless = find(cloneOf(origin, "--filter=tree:0"), "HEAD:README.md");
  expect(treeless).toContain("this partial clone has not fetched");
  expect(treeless).toContain("an earlier commit may have brought it in");
  expect(rows(treeless, "path")).toEqual(["README.md"]);
});

test("commits of the same second are in the order of their ancestry, and HEAD's history is preferred", () => {
  const repo = createRepo();
  repo.commit("Base");
  repo.git("switch", "-c", "side");
  const older = repo.commit("Older, but not in HEAD's history", { f: "f\n" });
  repo.git("switch", "main");
  const commits = ["f", "g", "f", "g", "f"].map((text) => {
    repo.write("f", `${text}\n`);
    repo.git("add", "f");
    repo.gitWith({ env: { GIT_COMMITTER_DATE: "1800000000 +0000" } }, "commit", "-m", text);
    return repo.git("rev-parse", "HEAD");
  });
  const text = find(repo, "HEAD:f");
  expect(text.match(/(?<=^(?:adds|removes) +)\w+/gm)).toEqual([older, ...commits]);
  expect(rows(text, "first")).toEqual([commits[0]]);
});

test("a broken ref makes the verdict unsure", () => {
  const repo = createRepo();
  repo.write(".git/refs/heads/broken", "nonsense\n");
  const { text } = repo.gitfiles("find", writeObject(repo, "lost\n"));
  expect(text).toContain("Unreachable, as far as could be searched");
  expect(text).toMatch(/Problem.*broken/);
});

test("long lists are cut, and counted in full", () => {
  const repo = createRepo();
  repo.commit("Copies", Object.fromEntries(Array.from({ length: 70 }, (_, n) => [`d${n}/f${n}`, "same\n"])));
  const text = find(repo, "HEAD:d0/f0");
  expect(text).toContain("What points at it: 70 index entries, 70 trees");
  expect(text).toContain("more than 50");
  expect(rows(text, "tree")).toHaveLength(50);
});

test("damage is named, and the verdict admits it", () => {
  const repo = createRepo();
  repo.commit("Only", { "a/f": "f\n" });
  const blob = repo.git("rev-parse", "HEAD:a/f");
  const path = loosePath(repo, repo.git("rev-parse", "HEAD:a"));
  chmodSync(path, 0o644);
  repo.write(path, "not an object");
  rmSync(join(repo.gitDir, "index"));
  const { text } = repo.gitfiles("find", blob);
  expect(text).toContain("Unreachable, as far as could be searched");
  expect(text).toMatch(new RegExp(`Problem.*${path.slice(-38)}`));
  expect(refuse(repo, "find", "nonesuch")).toContain("nonesuch");
});
