import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createRepo, type TestRepo } from "../../fixtures/repo.ts";
import { conflictedMerge, oneCommit, withHistory } from "../../fixtures/scenarios.ts";
import { hexColumn, refuse, succeed } from "./output.ts";

function expectResolvesAsGit(repo: TestRepo, revision: string): void {
  const bytes = hexColumn(succeed(repo, "show", revision, "--bytes").toString());
  expect(createHash("sha1").update(bytes).digest("hex"), revision).toBe(repo.git("rev-parse", "--verify", revision));
}

describe("a revision", () => {
  const repo = withHistory();
  const head = repo.git("rev-parse", "HEAD");
  repo.git("update-ref", "refs/remotes/origin/main", "HEAD~2");
  repo.git("symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/main");
  repo.git("branch", "both", "HEAD~1");
  repo.git("tag", "both", "HEAD~2");
  repo.git("branch", "README.md", "HEAD~3");
  repo.git("tag", "-a", "nested", "-m", "A tag of a tag", "v1.0");
  repo.git("update-ref", "ORIG_HEAD", "HEAD~1");
  repo.write(".git/FETCH_HEAD", `${repo.git("rev-parse", "topic")}\t\tbranch 'topic' of elsewhere\n`);
  repo.commit("Odd name", { "x~1^{tree}:@{1}": "odd\n" });

  test.each([
    ...[head, head.slice(0, 4), head.slice(0, 7), head.slice(0, 9).toUpperCase()],
    ...["@", "topic", "heads/both", "refs/heads/topic", "both", "origin", "origin/main", "README.md"],
    ...["ORIG_HEAD", "FETCH_HEAD"],
    ...["HEAD~", "HEAD~3", "HEAD^^", "HEAD~1^2", "HEAD^^2~1", "v1.0^0", "v1.0~0", "nested~1"],
    ...["nested^{}", "nested^{tag}", "nested^{commit}", "nested^{tree}", "nested^{object}"],
    ...["HEAD@{0}", "HEAD@{4}", "main@{2}", "@{3}", "main@{1}^2"],
    ...["HEAD:", "HEAD:src", "HEAD:src/", "v1.0:src/lib/deep.c", "HEAD^{tree}:link", "HEAD:x~1^{tree}:@{1}"],
    ...[":story.txt", ":0:src/main.c"],
  ])("%s names what git rev-parse names", (revision) => expectResolvesAsGit(repo, revision));

  test.each([
    ...["nothing", "HEAD~99", "HEAD^3", "HEAD^{blob}", "HEAD^{nonsense}", "main@{99}", head.slice(0, 3)],
    ...["HEAD:nothing", "HEAD:README.md/x", ":nothing", ":2:README.md"],
  ])("%s is refused, as by git", (revision) => {
    expect(() => repo.git("rev-parse", "--verify", revision)).toThrow();
    refuse(repo, "show", revision);
  });

  test("yields to a path that starts with ./", () => {
    expect(succeed(repo, "show", "./README.md", "--plain").toString()).toBe("# Example\n");
  });
});

test("each stage of a conflict, and MERGE_HEAD, can be named", () => {
  const repo = conflictedMerge();
  for (const revision of [":1:a/f", ":2:a/f", ":3:a/f", "MERGE_HEAD"]) expectResolvesAsGit(repo, revision);
});

/** Writes a blob whose id shares its first four digits, and no more, with `id`. */
function writeNeighbour(repo: TestRepo, id: string): string {
  for (let n = 0; ; n++) {
    const input = String(n);
    const other = createHash("sha1").update(`blob ${input.length}\0${input}`).digest("hex");
    if (other.startsWith(id.slice(0, 4)) && other[4] !== id[4]) {
      return repo.gitWith({ input }, "hash-object", "-w", "--stdin").toString().trim();
    }
  }
}

test("an ambiguous id lists its candidates, loose and packed, and one more digit settles it", () => {
  const repo = createRepo();
  repo.commit("Add", { file: "packed\n" });
  repo.git("gc", "--quiet");
  const packed = repo.git("rev-parse", "HEAD:file");
  const loose = writeNeighbour(repo, packed);
  const message = refuse(repo, "show", packed.slice(0, 4));
  expect(message).toMatch(/ambiguous/i);
  for (const id of [packed, loose]) {
    expect(message).toContain(id.slice(0, 7));
    expectResolvesAsGit(repo, id.slice(0, 5));
  }
});

test("a suffix that needs a commit settles an ambiguous id", () => {
  const repo = oneCommit();
  const commit = repo.commit("Second");
  writeNeighbour(repo, commit);
  for (const suffix of ["~1", "^{commit}", ":a/f"]) expectResolvesAsGit(repo, commit.slice(0, 4) + suffix);
});
