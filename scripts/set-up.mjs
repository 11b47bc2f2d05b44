// Brings a checkout to a runnable state. Writes only to standard error, which leaves standard output to the command.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { BUNDLE, buildBundle, LAYOUT, LICENSES, ROOT } from "./bundle.mjs";

/** Installs the dependencies and builds the bundle, each only if it is missing or stale. */
export async function setUp() {
  if (!dependenciesMatchLock()) installDependencies();
  if (bundleIsStale()) await buildBundle();
}

/**
 * Runs the npm that started this script; on Windows, the one on the PATH is a batch file that needs a shell.
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} options
 */
export function npm(args, options) {
  const cli = process.env.npm_execpath;
  const result = cli?.endsWith("npm-cli.js")
    ? spawnSync(process.execPath, [cli, ...args], options)
    : spawnSync("npm", args, { shell: process.platform === "win32", ...options });
  if (result.status !== 0) throw new Error(`"npm ${args.join(" ")}" failed.`, { cause: result.error });
}

export function installDependencies() {
  console.error("Installing dependencies...");
  // Under `npm install -g` or `npm pack --dry-run`, npm passes its own settings down; these flags undo them.
  const local = ["--global=false", "--prefix=.", "--include=dev", "--dry-run=false"];
  npm(["ci", ...local, "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: ROOT, stdio: ["ignore", 2, 2] });
}

function dependenciesMatchLock() {
  /** @type {Record<string, { version?: string, optional?: boolean }>} */
  const locked = readJson("package-lock.json").packages;
  return Object.entries(locked).every(([folder, { version, optional }]) => {
    if (folder === "") return true;
    const manifest = join(folder, "package.json");
    return existsSync(join(ROOT, manifest)) ? readJson(manifest).version === version : optional === true;
  });
}

function bundleIsStale() {
  if (![BUNDLE, LAYOUT, LICENSES].every(existsSync)) return true;
  // Folders count too: removing a file changes only its folder's time.
  const sources = readdirSync(join(ROOT, "server"), { recursive: true, encoding: "utf8" });
  const inputs = [
    "package.json",
    "package-lock.json",
    "tsconfig.json",
    "scripts/bundle.mjs",
    "scripts/licenses/viz.txt",
    "server",
  ];
  const built = statSync(BUNDLE).mtimeMs;
  return [...inputs, ...sources.map((source) => join("server", source))].some(
    (input) => (statSync(join(ROOT, input), { throwIfNoEntry: false })?.mtimeMs ?? 0) >= built,
  );
}

/** @param {string} path relative to the root */
function readJson(path) {
  return JSON.parse(readFileSync(join(ROOT, path), "utf8"));
}
