import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text as readAll } from "node:stream/consumers";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { BUNDLE, gitfilesEnv, repoAt, tempDir } from "../../fixtures/repo.ts";
import { BINARY, manyFiles } from "../../fixtures/scenarios.ts";
import manifest from "../../package.json";
import { lsFiles, showRef } from "./oracle.ts";
import { dataLines, succeed } from "./output.ts";

const ESCAPE = "\x1B";
/** util-linux's `script` gives a command a terminal. BSD's takes other arguments. */
const HAS_SCRIPT = spawnSync("script", ["--version"], { encoding: "utf8" }).stdout?.includes("util-linux") ?? false;

const repo = manyFiles(4000);
repo.commit(`A title${ESCAPE}]0;set\x07 and\u009B2J more`, { binary: BINARY, text: `a${ESCAPE}[2Jb\n` });

test("--version and --help need no repository", () => {
  const outside = repoAt(tempDir());
  expect(succeed(outside, "--version").toString()).toContain(manifest.version);
  const help = succeed(outside, "--help").toString();
  for (const word of ["show", "refs", "objects", "--stdio", "-C"]) expect(help).toContain(word);
});

test("the overview names the branch and its commit", () => {
  const text = succeed(repo, "show").toString();
  expect(text).toContain("main");
  expect(text).toContain(repo.git("rev-parse", "--short=7", "HEAD"));
});

test("a pipe gets commentary around git's lines, and no colour", () => {
  const text = succeed(repo, "refs").toString();
  expect(text).toMatch(/^\/\/ .*git show-ref --head --dereference/m);
  expect(dataLines(text)).toEqual(dataLines(showRef(repo).toString()));
  expect(text).not.toContain(ESCAPE);
});

test("a closed pipe ends the command quietly", async () => {
  const child = spawn(process.execPath, [BUNDLE, "show", ".git/index", "--bytes"], {
    cwd: repo.dir,
    env: gitfilesEnv(),
  });
  child.stdout.once("data", () => child.stdout.destroy());
  const [stderr, [status]] = await Promise.all([readAll(child.stderr), once(child, "exit")]);
  expect({ stderr, status }).toEqual({ stderr: "", status: 0 });
});

describe.runIf(HAS_SCRIPT)("on a terminal", () => {
  /** What the screen receives. `env` is added to an environment with no pager to find. */
  function onTerminal(env: Record<string, string>, ...args: string[]): string {
    const settings = Object.entries({ ...gitfilesEnv(), TERM: "xterm", ...env }).map((pair) => pair.join("="));
    const words = ["env", "-i", ...settings, process.execPath, BUNDLE, ...args];
    const command = `stty rows 40 cols 200; ${words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ")}`;
    const { status, stdout } = spawnSync("script", ["--quiet", "--return", "--command", command, "/dev/null"], {
      cwd: repo.dir,
      env: { PATH: process.env.PATH, SHELL: "/bin/sh" },
      stdio: ["ignore", "pipe", "inherit"],
      encoding: "utf8",
      maxBuffer: 1 << 26,
      timeout: 30_000,
    });
    expect(status, stdout.slice(-500)).toBe(0);
    return stdout.replaceAll("\r\n", "\n");
  }

  /** A folder for the PATH, of pagers that each save their arguments and their input. */
  function fakePagers(...names: string[]): string {
    const dir = tempDir();
    const script = '#!/bin/sh\necho "$@" > "$0.args"\nexec /bin/cat > "$0.input"\n';
    for (const name of names) writeFileSync(join(dir, name), script, { mode: 0o755 });
    return dir;
  }

  const indexLines = dataLines(lsFiles(repo).toString());

  test("colour is added, and changes no text", () => {
    const screen = onTerminal({}, "refs");
    expect(screen).toContain(`${ESCAPE}[`);
    expect(stripVTControlCharacters(screen)).toBe(succeed(repo, "refs").toString());
  });

  test("NO_COLOR, TERM=dumb and --plain each turn colour off", () => {
    const uncoloured = succeed(repo, "refs").toString();
    expect(onTerminal({ NO_COLOR: "1" }, "refs")).toBe(uncoloured);
    expect(onTerminal({ TERM: "dumb" }, "refs")).toBe(uncoloured);
    expect(onTerminal({}, "refs", "--plain")).toBe(showRef(repo).toString());
  });

  test.each(["HEAD", "HEAD:text", "HEAD:binary"])("control characters in %s are escaped, even by --plain", (name) => {
    const screen = onTerminal({}, "show", name, "--plain");
    expect(screen).toMatch(/\w/);
    expect(screen).not.toMatch(/[^\P{Cc}\n\t]/u);
  });

  test.each([
    ["first", { GITFILES_PAGER: "first", PAGER: "second" }],
    ["second", { PAGER: "second" }],
    ["less", {}],
  ])("long output goes to %s given %j", (expected, env) => {
    const names = ["first", "second", "less"];
    const dir = fakePagers(...names);
    expect(onTerminal({ PATH: dir, ...env }, "show", ".git/index")).toBe("");
    expect(names.filter((name) => existsSync(join(dir, `${name}.input`)))).toEqual([expected]);
    const paged = readFileSync(join(dir, `${expected}.input`), "utf8");
    expect(dataLines(stripVTControlCharacters(paged))).toEqual(indexLines);
  });

  test("a pager may have arguments", () => {
    const dir = fakePagers("pager");
    onTerminal({ PATH: dir, PAGER: "pager -x 4" }, "show", ".git/index");
    expect(readFileSync(join(dir, "pager.args"), "utf8")).toBe("-x 4\n");
  });

  test("a pager that quits early ends the command quietly", () => {
    expect(onTerminal({ PAGER: "true" }, "show", ".git/index")).toBe("");
  });

  test("where less is not installed, long output goes to the screen", () => {
    expect(dataLines(onTerminal({ NO_COLOR: "1" }, "show", ".git/index"))).toEqual(indexLines);
  });

  test("a pager named in the repository's config is not run", () => {
    const dir = fakePagers("configured", "less");
    repo.git("config", "core.pager", "configured");
    onTerminal({ PATH: dir }, "show", ".git/index");
    expect(existsSync(join(dir, "less.input"))).toBe(true);
    expect(existsSync(join(dir, "configured.input"))).toBe(false);
  });
});
