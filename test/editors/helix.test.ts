import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { gitfilesEnv, tempDir } from "../../fixtures/repo.ts";
import { onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { describeWith, onPath, versionsOf } from "./installed.ts";

const tmux = onPath("tmux");
const EVENTUALLY = { timeout: 20_000, interval: 50 };

/** Helix in a terminal of its own, configured by `gitfiles setup helix` and nothing else. */
function startHelix(hx, repo, file) {
  const home = tempDir();
  mkdirSync(join(home, "helix"));
  writeFileSync(join(home, "helix", "languages.toml"), repo.gitfiles("setup", "helix").text);
  const env = { ...gitfilesEnv(), PATH: dirname(process.execPath), XDG_CONFIG_HOME: home, LANG: "C.UTF-8" };
  const run = (...args) => execFileSync(tmux, ["-S", join(home, "tmux"), ...args], { env, encoding: "utf8" });
  run("new-session", "-d", "-x", "180", "-y", "50", "-c", repo.dir, hx, file);
  onTestFinished(() => void run("kill-server"));
  const screen = () => run("capture-pane", "-p");
  const keys = (...names) => run("send-keys", ...names);
  const shows = (text) => expect.poll(screen, EVENTUALLY).toContain(text);
  return {
    keys,
    shows,
    /** Helix drops a request that comes before the server has started, so the first is made until it is answered. */
    async showsAfter(names, text) {
      const ask = () => (screen().includes(text) ? text : keys(...names));
      await expect.poll(ask, { ...EVENTUALLY, interval: 1000 }).toBe(text);
    },
    async follow(word, text) {
      await shows(word);
      keys("/", word, "Enter", "g", "d");
      await shows(text);
    },
  };
}

for (const hx of versionsOf("hx", "GITFILES_HX")) {
  describeWith(`Helix (${hx ?? "hx"})`, { hx, tmux }, () => {
    test("hover explains an id in a log", async () => {
      const repo = withHistory();
      repo.write("build.log", `${repo.git("rev-parse", "--short", "topic")} was built\n`);
      const helix = startHelix(hx, repo, "build.log");
      await helix.shows("was built");
      await helix.showsAfter(["Space", "k"], "Work on a topic");
      await helix.shows("A U Thor");
    });

    test("gd leads from HEAD down to a blob", async () => {
      const repo = withHistory();
      const [commit, tree, blob] = repo.git("rev-parse", "HEAD", "HEAD^{tree}", "HEAD:README.md").split("\n");
      const helix = startHelix(hx, repo, ".git/HEAD");
      await helix.shows("ref: refs/heads/main");
      await helix.showsAfter(["g", "l", "g", "d"], commit);
      await helix.follow(commit, `tree ${tree}`);
      await helix.follow(tree, `blob ${blob}`);
      await helix.follow(blob, "# Example");
    });

    test("code actions open the index, and do what its lenses do", async () => {
      const repo = withHistory();
      const blob = repo.git("rev-parse", ":README.md");
      const helix = startHelix(hx, repo, ".git/HEAD");
      await helix.shows("ref: refs/heads/main");
      await helix.showsAfter(["Space", "a"], "Open the index");
      helix.keys("Enter");
      await helix.shows(`100644 ${blob} 0`);
      helix.keys("/", "README.md", "Enter", "Space", "a");
      await helix.shows("Open blob");
      await helix.shows("Open file");
    });

    test("a pack's name leads to its view", async () => {
      const repo = withHistory();
      repo.git("gc", "--quiet");
      const { pack } = onlyPack(repo);
      repo.write("gc.log", `${basename(pack)} was written\n`);
      const helix = startHelix(hx, repo, "gc.log");
      await helix.shows("was written");
      await helix.showsAfter(["g", "d"], repo.git("verify-pack", "-v", pack).split("\n")[0]);
    });
  });
}
