import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, readlinkSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWithNewGit, NEW_GIT } from "../../fixtures/newer-git.ts";
import { tempDir } from "../../fixtures/repo.ts";
import { oneCommit, withHistory } from "../../fixtures/scenarios.ts";
import { EVENTUALLY, gitLines, hoverOnWord, openNote, plainLines, startEditor } from "./editor.ts";

const ROUNDS = 12;
const isLinux = process.platform === "linux";

/** Open files of the repository, other descriptors, and inotify watches. */
function holdings({ process: { pid } }, repo) {
  const descriptors = readdirSync(`/proc/${pid}/fd`).map((name) => ({
    target: readlinkSync(`/proc/${pid}/fd/${name}`),
    info: readFileSync(`/proc/${pid}/fdinfo/${name}`, "utf8"),
  }));
  return {
    files: descriptors.filter(({ target }) => target.startsWith(repo.dir)).length,
    descriptors: descriptors.length,
    watches: descriptors.flatMap(({ info }) => info.match(/^inotify /gm) ?? []).length,
  };
}

/** Commits, then moves every object and ref to another file, without holding this thread. */
async function churn(repo, git, round) {
  const script = `echo ${round} >counter && "$0" add counter && "$0" commit -qm "Round ${round}" &&
    "$0" tag round-${round} && "$0" pack-refs --all && "$0" commit -q --allow-empty -m "After ${round}" &&
    "$0" gc -q --prune=now`;
  const child = spawn("sh", ["-c", script, git], { cwd: repo.dir, env: repo.gitEnv(), stdio: "inherit" });
  expect((await once(child, "exit"))[0]).toBe(0);
}

async function expectRightUnderChange(repo, git) {
  const client = await startEditor(repo);
  const [commit, blob] = gitLines(repo, "rev-parse", "v1.0^{}", "v1.0:story.txt");
  const story = repo.gitBytes("cat-file", "-p", blob).toString();
  const oldRefs = gitLines(repo, "show-ref", "--dereference").filter((line) => !line.endsWith("/main"));
  const oldObjects = gitLines(repo, "cat-file", "--batch-all-objects", "--batch-check");
  const note = await openNote(client, repo, `${commit}\n${blob.slice(0, 9)}\n`);
  const refs = await client.open((await client.view({ view: "refs" })).uri);
  const ask = async () => {
    expect(await client.hoverOn(note, commit)).toMatch(
      /Add an image.*Refs: refs\/tags\/v1\.0\n.*M story\.txt.*Stored/s,
    );
    expect(await client.hoverOn(note, blob.slice(0, 9))).toContain("Line 0 of the story");
    expect((await client.view({ target: "v1.0:story.txt" })).text).toBe(story);
    for (const [view, old] of [
      ["refs", oldRefs],
      ["objects", oldObjects],
    ]) {
      const { text } = await client.view({ view });
      expect(text).not.toContain("Problem");
      expect(plainLines(text)).toEqual(expect.arrayContaining(old));
    }
    for (const target of [undefined, "HEAD", ".git/index"])
      expect((await client.view({ target })).text).not.toContain("Problem");
  };
  let settled = {};
  for (let round = 1; round <= ROUNDS; round++) {
    let isRunning = true;
    const running = churn(repo, git, round).finally(() => {
      isRunning = false;
    });
    while (isRunning) await ask();
    await running;
    const hover = await hoverOnWord(client, repo, repo.git("rev-parse", "--short", "HEAD"));
    expect(hover).toMatch(new RegExp(`^After ${round}\n.*Refs: HEAD, refs/heads/main\n.*Stored in pack-`, "s"));
    expect(plainLines(await client.read(refs))).toEqual(gitLines(repo, "show-ref", "--head", "--dereference"));
    if (isLinux && round === 2) {
      await expect.poll(() => holdings(client, repo).files, EVENTUALLY).toBe(0);
      settled = holdings(client, repo);
    }
  }
  const grown = () => Object.entries(holdings(client, repo)).filter(([name, count]) => count > settled[name]);
  if (isLinux) await expect.poll(grown, EVENTUALLY).toEqual([]);
  expect(client.logs.filter((line) => !line.includes("  # read "))).toEqual([]);
}

test("answers stay right while git commits, packs refs and collects garbage", () =>
  expectRightUnderChange(withHistory(), "git"));

describeWithNewGit("reftable", () => {
  test("answers stay right while git commits, compacts tables and collects garbage", () =>
    expectRightUnderChange(withHistory({ git: NEW_GIT, initArgs: ["--ref-format=reftable"] }), NEW_GIT));
});

test("a repository that is deleted and made again, with another hash, is picked up", async () => {
  const repo = oneCommit();
  const old = repo.git("rev-parse", "HEAD");
  const client = await startEditor(repo);
  const uri = await client.open((await client.view({ view: "refs" })).uri);
  for (const hash of ["sha256", "sha1"]) {
    client.refreshes.length = 0;
    rmSync(repo.gitDir, { recursive: true });
    await expect(client.view()).rejects.toThrow("not in a git repository");
    await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
    client.refreshes.length = 0;
    repo.git("init", `--object-format=${hash}`);
    const made = repo.commit("Anew");
    await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
    expect(await client.read(uri)).toContain(made);
    expect(await hoverOnWord(client, repo, made)).toContain("Anew");
    expect(await hoverOnWord(client, repo, old)).toBeUndefined();
  }
  client.refreshes.length = 0;
  repo.git("branch", "later");
  await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
});

test("with no watches left, the server says so once, and polls", async () => {
  const repo = oneCommit();
  const noWatches = join(tempDir(), "no-watches.cjs");
  repo.write(noWatches, `require("fs").watch = () => { throw new Error("ENOSPC: System limit reached"); };`);
  const client = await startEditor(repo, { nodeFlags: ["--require", noWatches] });
  const uri = await client.open((await client.view({ view: "refs" })).uri);
  for (const branch of ["x", "y"]) {
    client.refreshes.length = 0;
    repo.git("switch", "-c", branch);
    await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
    expect(await client.read(uri)).toContain(`refs/heads/${branch}`);
  }
  expect(client.messages).toEqual([expect.stringMatching(/cannot watch.*ENOSPC.*every second/)]);
});
