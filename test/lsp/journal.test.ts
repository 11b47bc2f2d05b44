import { readdirSync, readFileSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { describeWithNewGit, NEW_GIT } from "../../fixtures/newer-git.ts";
import { createRepo } from "../../fixtures/repo.ts";
import { oneCommit, onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { DELIVERIES, EVENTUALLY, gitLines, startEditor } from "./editor.ts";

/** Opens the journal. `after` runs git or a function, and gives the one entry that is then pushed, without its time. */
async function watching(repo, options) {
  const client = await startEditor(repo, options);
  const { uri } = await client.view({ view: "watch" });
  await client.open(uri);
  const entries = async () => (await client.read(uri)).split(/^\d\d:\d\d:\d\d {2}/m).slice(1);
  const after = async (...args) => {
    const { length } = await entries();
    client.refreshes.length = 0;
    // On a busy machine a pause within a command could pass for its end. Only gc says that it is still at work.
    if (args[0] !== "gc") client.process.kill("SIGSTOP");
    try {
      if (typeof args[0] === "function") args[0]();
      else repo.gitWith({ allowFailure: args[0] === "merge" }, ...args);
    } finally {
      client.process.kill("SIGCONT");
    }
    if (uri.startsWith("gitfiles:")) await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
    await expect.poll(entries, EVENTUALLY).toHaveLength(length + 1);
    return (await entries())[0].trim();
  };
  return { client, uri, after, id: (revision) => repo.git("rev-parse", "--short=12", revision) };
}

const lines = (...texts) => texts.join("\n  ");

async function expectEverydayCommands(repo) {
  const { after, id } = await watching(repo);
  const [first, oldBlob] = [id("HEAD"), id(":a/f")];
  repo.write("a/f", "changed\n");
  expect(await after("add", "a/f")).toBe(
    lines(
      "A change to objects and the index",
      `New blob ${id(":a/f")} for a/f, 8 bytes.`,
      `The index entry for a/f now names ${id(":a/f")} in place of ${oldBlob}.`,
    ),
  );
  expect(await after("commit", "-m", "Second")).toBe(
    lines(
      "commit: Second",
      `New tree ${id("HEAD^{tree}")} for the top folder.`,
      `New tree ${id("HEAD:a")} for a/.`,
      `Reused tree ${id("HEAD:b")} for b/: it was stored already.`,
      `New commit ${id("HEAD")} "Second", with tree ${id("HEAD^{tree}")} and parent ${first}.`,
      `refs/heads/main moved from ${first} to ${id("HEAD")}.`,
      "HEAD itself did not change: it still points to refs/heads/main.",
      "Written too: COMMIT_EDITMSG.",
    ),
  );
  const second = id("HEAD");
  const amended = await after("commit", "--amend", "-m", "Better");
  expect(amended).toMatch(/^commit \(amend\): Better\n/);
  expect(amended).toContain(`The old commit ${second} is still there, held by the reflog.`);
  expect(await after("branch", "topic")).toBe(
    lines("branch: Created from main", `New ref refs/heads/topic names ${id("HEAD")}.`),
  );
  expect(await after("switch", "topic")).toBe(
    lines("checkout: moving from main to topic", "HEAD now points to refs/heads/topic in place of refs/heads/main."),
  );
  expect(await after("tag", "-a", "v", "-m", "Version")).toBe(
    lines(
      "A change to objects and refs",
      `New tag ${id("v")}, an object of its own that names ${id("HEAD")}.`,
      `New ref refs/tags/v names ${id("v")}.`,
    ),
  );
  const reset = await after("reset", "--hard", "HEAD^");
  expect(reset).toMatch(/^reset: moving to HEAD\^\n/);
  expect(reset).toContain(`refs/heads/topic moved from ${id("main")} to ${first}.`);
  expect(await after("switch", "--detach", "main")).toContain(`HEAD is now detached: it names ${id("main")} itself`);
  expect(await after("branch", "-D", "topic")).toContain(`refs/heads/topic was deleted. It named ${first}.`);
}

test("add, commit, amend, branch, switch, tag, reset and detach each get an entry", () =>
  expectEverydayCommands(oneCommit()));

describeWithNewGit("reftable and SHA-256", () => {
  test("the entries are the same", () =>
    expectEverydayCommands(oneCommit({ git: NEW_GIT, hash: "sha256", initArgs: ["--ref-format=reftable"] })));
});

test("a merge with a conflict, its end, and a stash", async () => {
  const repo = oneCommit();
  repo.git("switch", "-c", "other");
  repo.commit("Theirs", { "a/f": "theirs\n" });
  repo.git("switch", "main");
  repo.commit("Ours", { "a/f": "ours\n" });
  const { after, id } = await watching(repo);
  const merge = await after("merge", "other");
  expect(merge).toContain(
    `Conflict in a/f: the index holds base ${id(":1:a/f")}, ours ${id(":2:a/f")}, theirs ${id(":3:a/f")}.`,
  );
  expect(merge).toContain(`A merge is under way: MERGE_HEAD names ${id("other")}.`);
  repo.write("a/f", "both\n");
  expect(await after("add", "a/f")).toContain(`The conflict in a/f is over: one index entry names ${id(":a/f")}.`);
  expect(await after("commit", "-m", "Merge")).toMatch(
    new RegExp(`and parents ${id("HEAD^")}, ${id("other")}.*The merge is over`, "s"),
  );
  repo.write("b/f", "half done\n");
  const stash = await after("stash");
  expect(stash).toMatch(/^WIP on main/);
  expect(stash).toContain(`New blob ${id("stash:b/f")} for b/f`);
  expect(stash).toContain(`New ref refs/stash names ${id("stash")}.`);
});

test("a fetch, and a gc that counts the loose objects", async () => {
  const repo = oneCommit();
  repo.git("remote", "add", "origin", withHistory().dir);
  const { after, id } = await watching(repo);
  const fetch = await after("fetch", "origin");
  expect(fetch).toMatch(/^fetch origin: storing head/);
  expect(fetch).toContain(`New ref refs/remotes/origin/main names ${id("origin/main")}.`);
  expect(fetch).toContain("FETCH_HEAD");
  const [loose] = repo.git("count-objects").split(" ");
  const refs = gitLines(repo, "for-each-ref").length;
  const gc = await after("gc", "--quiet");
  expect(gc).toContain(
    lines(`${basename(onlyPack(repo).pack)}, with ${loose} objects.`, `${loose} loose objects went into it.`),
  );
  expect(gc).toContain(`${refs} loose refs went into packed-refs.`);
});

test("a rename has its title, a rebase its steps in order, and a commit on a branch is held by it", async () => {
  const repo = oneCommit();
  repo.git("switch", "-c", "other");
  repo.commit("Theirs", { "a/f": "theirs\n" });
  repo.git("switch", "main");
  repo.commit("Ours", { "b/f": "ours\n" });
  const { after, id } = await watching(repo);
  expect(await after("branch", "-m", "other", "topic")).toMatch(/^Branch: renamed refs\/heads\/other to/);
  expect(await after("rebase", "topic")).toMatch(/^rebase \(start\).*; rebase \(pick\).*; rebase \(finish\)/);
  await after("switch", "--detach");
  expect(await after("switch", "--detach", "topic")).toContain(
    `${id("main")} is still there, held by refs/heads/main.`,
  );
});

test("dropping an older stash gets an entry", async () => {
  const repo = oneCommit();
  for (const text of ["one\n", "two\n"]) {
    repo.write("a/f", text);
    repo.git("stash");
  }
  const { after } = await watching(repo);
  expect(await after("stash", "drop", "stash@{1}")).toContain("The reflog of refs/stash lost 1 entry.");
});

test("a submodule's commit, a missing blob and a blob just fetched were not stored already", async () => {
  const repo = createRepo();
  const { after } = await watching(repo);
  const pull = await after("-c", "fetch.unpackLimit=1", "pull", oneCommit().dir, "main");
  expect(pull).toMatch(/A new index entry for a\/f names \w+\.$/m);
  const stage = (mode, path) => after("update-index", "--add", "--cacheinfo", `${mode},${"1".repeat(40)},${path}`);
  expect(await stage("160000", "sub")).toContain("111111111111, a commit of the submodule's own repository.");
  expect(await stage("100644", "lost")).toContain("111111111111, which is not in this repository.");
});

test("a damaged index is not taken for an empty one, nor a new repository for the old one", async () => {
  const repo = oneCommit();
  const { after } = await watching(repo);
  const index = readFileSync(`${repo.gitDir}/index`);
  for (const damaged of ["junk", index.subarray(0, 100)]) {
    const entry = await after(() => repo.write(".git/index", damaged));
    expect(entry).toContain("The index cannot be read.");
    expect(entry).not.toContain("lost its entry");
  }
  expect(await after(() => repo.write(".git/index", index))).toBe(
    lines("A change to the index", "The damaged index is gone."),
  );
  const startOver = () => {
    rmSync(repo.gitDir, { recursive: true });
    repo.git("init");
  };
  expect(await after(startOver)).toBe("A new repository was made here");
});

test("a large change is summarised, and git status is no change", async () => {
  const repo = createRepo();
  for (let n = 0; n < 300; n++) repo.write(`file-${n}`, `${n}\n`);
  const { after } = await watching(repo);
  const entry = await after("add", ".");
  expect(entry.split("\n")).toHaveLength(11);
  expect(entry).toMatch(/And 296 more new blobs.*And 296 more paths in the index: 296 new/s);
  repo.write("file-0", "0\n");
  repo.git("status");
  expect(await after("config", "a.b", "c")).toBe(lines("A change to the git folder", "Written: config."));
});

test.each(DELIVERIES)("ids and files are links, and a lone loose object is seen: $delivery", async (options) => {
  const repo = oneCommit();
  const folders = readdirSync(`${repo.gitDir}/objects`);
  // A blob whose folder exists already changes nothing but that folder.
  let n = 0;
  do repo.write("new", `${n++}\n`);
  while (!folders.includes(repo.git("hash-object", "new").slice(0, 2)));
  const { client, uri, after } = await watching(repo, options);
  const blob = repo.git("hash-object", "new").slice(0, 12);
  expect(await after("hash-object", "-w", "new")).toContain(`New blob ${blob}`);
  expect(await after("add", "new")).toContain("which was stored already");
  await client.change(uri, await client.read(uri));
  expect(await client.read((await client.followLink(uri, blob)).uri)).toBe(`${n - 1}\n`);
  expect(await client.lineAt(await client.followLink(uri, "index entry"))).toMatch(/\tnew$/);
  expect((await client.followLink(uri, "new")).uri).toMatch(/^file:.*\/new$/);
});

test.runIf(process.platform === "linux")("closing the journal ends its watches, and forgets it", async () => {
  const repo = withHistory();
  const { client, uri, after } = await watching(repo);
  const info = `/proc/${client.process.pid}/fdinfo`;
  const watches = () =>
    readdirSync(info).flatMap((fd) => readFileSync(`${info}/${fd}`, "utf8").match(/^inotify /gm) ?? []).length;
  await after("branch", "x");
  const folders = readdirSync(`${repo.gitDir}/objects`).filter((name) => name.length === 2).length;
  const open = watches();
  await client.close(uri);
  await expect.poll(watches, EVENTUALLY).toBe(open - folders);
  repo.git("branch", "y");
  expect((await client.view({ view: "watch" })).text).toContain("Nothing has changed yet");
});
