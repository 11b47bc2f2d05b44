import { copyFileSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWithSamples, sample, unpack } from "../../fixtures/newer-git.ts";
import { createRepo, repoAt, type TestRepo, tempDir } from "../../fixtures/repo.ts";
import { requireRepository } from "../../server/repository/discovery.ts";
import { Job } from "../../server/repository/job.ts";
import { addressOf } from "../../server/views/address.ts";
import { textOf } from "../../server/views/lines.ts";
import { openView } from "../../server/views/open.ts";
import { allObjects, catFile, showIndex, showRef, verifyPack } from "./oracle.ts";
import { dataLines, expectPlain } from "./output.ts";

/** A blob of testrepo.git that is longer than its header says. */
const TOO_LONG = "bf3d798a12d2bd09a73b1bbdec6fde6f9836f9ac";

const unpacked = (folder: string, name: string) => repoAt(join(unpack(sample(folder, `${name}.tar.gz`)).dir, name));

/** In this process, since there are thousands. The content is compared for all, and the listing for some trees. */
async function expectEachObject(repo: TestRepo, git: TestRepo): Promise<void> {
  const { home } = requireRepository(repo.dir);
  const input = allObjects(git).toString().replace(/ .*/g, "").replace(`${TOO_LONG}\n`, "");
  const batch = git.gitWith({ input }, "--no-replace-objects", "cat-file", "--batch");
  let trees = 0;
  for (let at = 0; at < batch.length; ) {
    const start = batch.indexOf("\n", at) + 1;
    const [id = "", type, size] = batch.toString("latin1", at, start).split(" ");
    at = start + Number(size) + 1;
    const view = await openView(addressOf("object", home, { subject: id }), new Job());
    if (type !== "tree") {
      expect(Buffer.concat([...(view.exactBytes?.() ?? [])]).equals(batch.subarray(start, at - 1)), id).toBe(true);
      continue;
    }
    const lines = await view.body.page(1, new Job());
    expect(
      lines.filter((line) => line.problem),
      id,
    ).toEqual([]);
    if (trees++ < 40) expect(lines.map((line) => `${textOf(line)}\n`).join(""), id).toBe(catFile(git, id).toString());
  }
}

function expectPacks(repo: TestRepo, git: TestRepo, folder: string): void {
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const path = join(folder, name);
    if (name.endsWith(".idx")) expectPlain(repo, ["show", path], showIndex(git, path));
    if (name.endsWith(".pack")) expectPlain(repo, ["show", path], verifyPack(git, path));
  }
}

/** For a git that cannot open the repository: an empty one that borrows its objects. */
function borrowing(objects: string): TestRepo {
  const git = createRepo({ bare: true });
  git.write("objects/info/alternates", objects);
  git.git("config", "core.multiPackIndex", "false");
  return git;
}

describeWithSamples("samples list as in git", () => {
  test.each(["deprecated-mode", "peeled", "shallow", "short_tag", "testrepo", "testrepo_256", "bad_tag", "duplicate"])(
    "libgit2's %s.git",
    async (name) => {
      const repo = unpacked("libgit2", `${name}.git`);
      if (!["bad_tag", "duplicate"].includes(name)) expectPlain(repo, ["refs"], showRef(repo));
      expectPlain(repo, ["objects"], allObjects(repo));
      expectPacks(repo, repo, join(repo.dir, "objects"));
      await expectEachObject(repo, name === "bad_tag" ? borrowing(join(repo.dir, "objects")) : repo);
    },
  );

  test.each([
    ["bad_tag", "refs/dummy-marker.txt"],
    ["duplicate", "refs/heads/dummy-marker.txt"],
  ])("the good refs of %s.git are listed, and the bad ones are reported", (name, bad) => {
    const repo = unpacked("libgit2", `${name}.git`);
    const { status, text, stderr } = repo.gitfiles("refs", "--plain");
    rmSync(join(repo.dir, bad));
    if (name === "bad_tag") {
      expect(stderr).toMatch(/packed-refs: line 5 .*refs\/tags\/hello names/s);
      repo.write("packed-refs", readFileSync(join(repo.dir, "packed-refs"), "utf8").replace(/.*hello\n.*/, ""));
    }
    expect({ status, text }).toEqual({ status: 1, text: showRef(repo).toString() });
    expect(stderr).toContain(bad);
  });

  test("the blob that git fsck calls corrupt is reported", () => {
    const repo = unpacked("libgit2", "testrepo.git");
    expect(() => repo.git("fsck")).toThrow(`corrupt loose object '${TOO_LONG}'`);
    expect(repo.gitfiles("show", TOO_LONG)).toMatchObject({ status: 1, stderr: expect.stringContaining("12 bytes") });
  });

  test("libgit2's reftable repository", () => {
    const repo = unpacked("libgit2", "testrepo-reftable.git");
    expectPlain(repo, ["objects"], allObjects(borrowing(join(repo.dir, "objects"))));
  });

  test("git 2.55's repository and bundle", async () => {
    const repo = unpacked("git-2.55", "recent-sha1");
    const objects = join(repo.dir, ".git/objects");
    const git = borrowing(objects);
    expectPlain(repo, ["objects"], allObjects(git));
    expectPlain(repo, ["show", ".git/index"], readFileSync(sample("git-2.55", "recent-sha1.index.txt")));
    expectPacks(repo, git, objects);
    await expectEachObject(repo, git);
    const bundle = sample("git-2.55", "recent-sha1.bundle");
    expect(repo.gitfiles("show", bundle, "--plain").text).toContain(git.git("bundle", "list-heads", bundle));
  });

  test("packs and idx files with no repository", () => {
    const [nowhere, git] = [repoAt(tempDir()), createRepo()];
    for (const folder of ["gitoxide", "jgit"]) expectPacks(nowhere, git, sample(folder));
    const second = sample("jgit", "pack-34be9032ac282b11fa9babdc2b2a93ca996c9c2f.idxV2");
    expectPlain(nowhere, ["show", second], showIndex(git, second));
  });

  test("JGit's reverse index has the order of the pack, and its damaged copy is reported", () => {
    const [git, stem] = [createRepo(), sample("jgit", "pack-cbdeda40019ae0e6e789088ea0f51f164f489d14")];
    const ids = dataLines(verifyPack(git, `${stem}.pack`).toString()).flatMap((line) => /^\w{40}/.exec(line) ?? []);
    expect(git.gitfiles("show", `${stem}.rev`, "--plain").text.match(/\w{40}/g)).toEqual(ids);
    expect(git.gitfiles("show", `${stem}.corrupt.rev`).status).toBe(1);
  });

  test.each(["unsorted", "without-header"])("gitoxide's packed-refs.%s", async (name) => {
    const repo = createRepo();
    copyFileSync(sample("gitoxide", `packed-refs.${name}`), join(repo.gitDir, "packed-refs"));
    const { refs } = requireRepository(repo.dir);
    const ours = (await refs.store.list(new Job())).refs.map((ref) => `${refs.resolve(ref.name).id} ${ref.name}`);
    expect(ours).toEqual(repo.git("for-each-ref", "--format=%(objectname) %(refname)").split("\n"));
  });
});
