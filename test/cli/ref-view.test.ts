import { expect, test } from "vitest";
import { createRepo } from "../../fixtures/repo.ts";
import { conflictedMerge, oneCommit, withHistory } from "../../fixtures/scenarios.ts";
import { dataLines, refuse, succeed } from "./output.ts";

const refView = (repo, name) => succeed(repo, "ref", name).toString();

test("a symbolic ref is followed to its leaf, and the leaf shadows its packed value", () => {
  const repo = withHistory();
  const packed = repo.git("rev-parse", "main");
  repo.git("pack-refs", "--all");
  const loose = repo.commit("Later");
  repo.git("symbolic-ref", "refs/heads/alias", "HEAD");
  const text = refView(repo, "alias");
  expect(text.match(/^Holds +(.*)$/gm).map((line) => line.slice(12))).toEqual([
    "ref: HEAD",
    "ref: refs/heads/main",
    loose,
  ]);
  expect(text).toMatch(new RegExp(`^Shadows +${packed}, packed, on line \\d+ of packed-refs$`, "m"));
  expect(text).toMatch(new RegExp(`^Object +${loose} commit: Later$`, "m"));
});

test("a tag is peeled", () => {
  const repo = withHistory();
  expect(refView(repo, "v1.0")).toMatch(new RegExp(`^Peeled +${repo.git("rev-parse", "v1.0^{}")}`, "m"));
});

test("the reflog is git's, newest first", () => {
  const repo = withHistory();
  const shown = [...refView(repo, "HEAD").matchAll(/^@\{(\d+)\} .* -> (\w+) .*?>: (.*)$/gm)];
  expect(shown.map(([, back, id, message]) => `${id} HEAD@{${back}}: ${message}`)).toEqual(
    repo.git("reflog", "--abbrev=12", "--no-decorate").split("\n"),
  );
});

test("MERGE_HEAD and FETCH_HEAD show all their lines", () => {
  const repo = conflictedMerge();
  expect(dataLines(refView(repo, "MERGE_HEAD"))).toContain(repo.git("rev-parse", "other"));
  repo.git("fetch", ".", "other", "main");
  const text = refView(repo, "FETCH_HEAD");
  for (const name of ["other", "main"]) expect(text).toContain(`${repo.git("rev-parse", name)}\t\tbranch '${name}'`);
});

test("an unborn branch is explained, a broken ref is damage, and an unknown name is refused", () => {
  const repo = createRepo();
  expect(refView(repo, "HEAD")).toContain("unborn");
  expect(refView(repo, "main")).toContain("unborn");
  expect(refuse(repo, "ref", "config")).toContain("config: no such ref");
  repo.write(".git/refs/heads/bad", "nonsense\n");
  expect(repo.gitfiles("ref", "bad")).toMatchObject({ status: 1, stderr: expect.stringContaining("refs/heads/bad") });
});

test("a RefTree is shown as the refs that it holds", () => {
  const repo = oneCommit();
  repo.git("tag", "-a", "v", "-m", "v");
  const [commit, tag] = repo.git("rev-parse", "HEAD", "v").split("\n");
  const written = (input, ...args) =>
    repo
      .gitWith({ input }, ...args)
      .toString()
      .trim();
  const heads = written(`160000 commit ${commit}\tmain\n`, "mktree");
  const tags = written(
    `160000 commit ${commit}\tv ^\n160000 commit ${"1".repeat(tag.length)}\tv\n`,
    "mktree",
    "--missing",
  );
  const head = written("refs/heads/main", "hash-object", "-w", "--stdin");
  const root = written(
    `120000 blob ${head}\t..HEAD\n040000 tree ${heads}\theads\n040000 tree ${tags}\ttags\n`,
    "mktree",
  );
  repo.git("update-ref", "refs/txn/committed", repo.git("commit-tree", root, "-m", "Refs"));
  expect(dataLines(refView(repo, "refs/txn/committed")).slice(3)).toEqual([
    "ref: refs/heads/main HEAD",
    `${commit} refs/heads/main`,
    `${"1".repeat(40)} refs/tags/v`,
    `${commit} refs/tags/v^{}`,
  ]);
});

test("a missing object is damage for a branch, and not for ORIG_HEAD", () => {
  const repo = oneCommit();
  for (const name of ["refs/heads/lost", "ORIG_HEAD"]) repo.write(`.git/${name}`, `${"1".repeat(40)}\n`);
  expect(repo.gitfiles("ref", "lost")).toMatchObject({ status: 1, text: expect.stringContaining("Problem: lost: ") });
  expect(refView(repo, "ORIG_HEAD")).toContain("is not in this repository");
});
