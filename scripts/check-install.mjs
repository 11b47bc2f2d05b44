// Installs the package outside the checkout in each way that a user can, and runs what was installed.
// The tarball holds the work tree; the git URL gives what is committed.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-jsonrpc/node";
import { ROOT } from "./bundle.mjs";
import { npm } from "./set-up.mjs";

const { name, version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const scratch = mkdtempSync(join(tmpdir(), "gitfiles-install-"));
const env = {
  PATH: dirname(process.execPath),
  HOME: scratch,
  GIT_CONFIG_NOSYSTEM: "1",
};

try {
  const repo = newFolder("repo");
  writeFileSync(join(repo, "file.txt"), "Hello\n");
  git(repo, "init", "--quiet", "--initial-branch=main");
  git(repo, "add", "file.txt");

  const sources = { tarball: pack(), "git URL": `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}` };
  for (const [kind, source] of Object.entries(sources)) {
    for (const install of [installLocally, installGlobally]) {
      const { command, folder } = install(source);
      assert.ok(existsSync(join(folder, "dist", "THIRD-PARTY-LICENSES.txt")), "the libraries' licences are shipped");
      checkCommand(command, repo);
      await checkServer(command, repo);
      console.log(`ok: ${install.name} from the ${kind}`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

/** @param {string} label */
function newFolder(label) {
  return mkdtempSync(join(scratch, `${label}-`));
}

/**
 * @param {string} cwd
 * @param {string[]} args
 */
function git(cwd, ...args) {
  return execFileSync("git", args, { cwd, env: { ...env, PATH: process.env.PATH }, encoding: "utf8" });
}

/**
 * @param {string} cwd
 * @param {string[]} args
 */
function quietNpm(cwd, ...args) {
  npm([...args, "--loglevel=error", "--prefer-offline", "--no-audit", "--no-fund"], {
    cwd,
    stdio: ["ignore", "ignore", "inherit"],
  });
}

function pack() {
  const folder = newFolder("pack");
  quietNpm(ROOT, "pack", "--pack-destination", folder);
  return join(folder, readdirSync(folder)[0]);
}

/** @param {string} source */
function installLocally(source) {
  const project = newFolder("local");
  writeFileSync(join(project, "package.json"), "{}\n");
  quietNpm(project, "install", source);
  return { command: join(project, "node_modules", ".bin", "gitfiles"), folder: join(project, "node_modules", name) };
}

/** @param {string} source */
function installGlobally(source) {
  const prefix = newFolder("global");
  mkdirSync(join(prefix, "lib"));
  quietNpm(scratch, "install", "--global", "--install-links", "--prefix", prefix, source);
  return { command: join(prefix, "bin", "gitfiles"), folder: join(prefix, "lib", "node_modules", name) };
}

/**
 * @param {string} command
 * @param {string} repo
 */
function checkCommand(command, repo) {
  /** @param {string[]} args */
  const gitfiles = (...args) => execFileSync(command, args, { cwd: repo, env, encoding: "utf8" });
  assert.ok(gitfiles("--version").includes(version), "--version prints the package's version");
  assert.equal(gitfiles("show", ".git/index", "--plain"), git(repo, "ls-files", "--stage"));
  assert.match(gitfiles("graph", "--format", "svg"), /<svg.*file\.txt/s, "the layout library is shipped");
  // Each fails if the files that it names were not shipped.
  for (const editor of ["neovim", "emacs", "vscode", "helix"]) assert.match(gitfiles("setup", editor), /gitfiles-lsp/);
}

/**
 * @param {string} command
 * @param {string} repo
 */
async function checkServer(command, repo) {
  const server = spawn(command, ["--stdio"], { cwd: repo, env, stdio: ["pipe", "pipe", "inherit"], timeout: 30_000 });
  const exited = once(server, "exit");
  const connection = createMessageConnection(server.stdout, server.stdin);
  connection.onClose(() => connection.dispose());
  connection.listen();
  const params = { processId: process.pid, rootUri: pathToFileURL(repo).href, capabilities: {} };
  const { capabilities } = await connection.sendRequest("initialize", params);
  assert.ok(capabilities.hoverProvider, "the server offers hovers");
  await connection.sendRequest("shutdown");
  await connection.sendNotification("exit");
  assert.deepEqual(await exited, [0, null]);
}
