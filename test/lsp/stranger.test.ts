import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { HOSTILE, hostileRepo } from "../../fixtures/hostile.ts";
import { BUNDLE, gitfilesEnv, tempDir } from "../../fixtures/repo.ts";
import { oneCommit, withHistory } from "../../fixtures/scenarios.ts";
import { VIEW_NAMES } from "../../server/protocol.ts";
import { fileUri, pathOf } from "./client.ts";
import { liveMarkdown, startEditor } from "./editor.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]/;
const REQUESTS = ["codeLens", "documentLink", "documentSymbol", "foldingRange", "semanticTokens/full"];

function stateOf(folder) {
  return readdirSync(folder, { recursive: true }).map((name) => {
    const stats = lstatSync(join(folder, name));
    return [name, stats.mode, stats.mtimeMs, stats.ctimeMs, stats.isFile() && readFileSync(join(folder, name), "hex")];
  });
}

function stringsIn(value) {
  return typeof value === "object" && value ? Object.values(value).flatMap(stringsIn) : [String(value)];
}

/** Opens every view that links lead to, and asks everything of each. Gives all answers, and the hovers. */
async function useEverything(client) {
  const answers = [await client.symbols(""), await client.execute({ command: "gitfiles.verify", arguments: [] })];
  const hovers = new Map();
  const pending = [...VIEW_NAMES.map((view) => ({ view })), { target: "./.git" }];
  const seen = new Set();
  for (const params of pending) {
    const result = await client.view(params).catch((error) => void answers.push(error.message));
    if (!result) continue;
    const textDocument = { uri: result.uri };
    answers.push(result);
    for (const name of REQUESTS) answers.push(await client.request(`textDocument/${name}`, { textDocument }));
    for (const { range, target } of result.links) {
      const view = target.replace(/#.*/, "");
      if (seen.has(view)) continue;
      seen.add(view);
      pending.push({ target });
      hovers.set(view, (await client.hover(result.uri, range.start))?.contents.value);
      answers.push(await client.request("textDocument/codeAction", { textDocument, range, context: {} }));
    }
  }
  return { answers, hovers: [...hovers.values()] };
}

test.each([true, false])("a hostile repository stays text, and stays as it was (URIs: %s)", async (asUris) => {
  const marker = join(tempDir(), "ran");
  const repo = hostileRepo(marker);
  const before = stateOf(repo.dir);
  const options = { markup: "markdown", textDocumentContent: asUris, initializationOptions: { commandLinks: true } };
  const client = await startEditor(repo, options);
  const { answers, hovers } = await useEverything(client);

  const shown = stringsIn([answers, hovers, client.logs, client.messages]);
  expect(shown.filter((text) => text.includes("<img src=z>")).length).toBeGreaterThan(20);
  // A line that ends in CRLF keeps it.
  expect(shown.filter((text) => CONTROL.test(text.replaceAll("\r\n", "\n")))).toEqual([]);
  const live = hovers.map((hover) => liveMarkdown(hover).replace(/\]\(command:gitfiles\.open(File)?\?[\w%.-]*\)/g, ""));
  expect(live.filter((text) => /\]\(|<img|\*a\*/.test(text))).toEqual([]);
  const cache = join(client.home, "cache", "gitfiles", "views");
  const written = readdirSync(client.home, { recursive: true }).map((name) => join(client.home, name));
  const uris = answers.flatMap((answer) => (answer?.uri?.startsWith("file:") ? pathOf(answer.uri) : []));
  const files = [...written.filter((path) => lstatSync(path).isFile()), ...uris];
  expect(files.length > 0).toBe(!asUris);
  expect(files.filter((path) => !/^([\w-]+\/)+[\w.-]+$/.test(relative(cache, path)))).toEqual([]);
  expect(existsSync(marker)).toBe(false);
  expect(stateOf(repo.dir)).toEqual(before);
});

test("a hostile repository sends no control character to a terminal, in a view or in a message", () => {
  const repo = hostileRepo(join(tempDir(), "ran"));
  const targets = [
    "other",
    "other^{tree}",
    "v",
    `main:${HOSTILE}`,
    "symbolic",
    ".git",
    `.git/${HOSTILE}`,
    ".git/config",
  ];
  const commands = [...targets.map((target) => ["show", target]), ["refs"], ["ref", "symbolic"], ["verify"]];
  for (const args of commands) {
    const { text, stderr } = repo.gitfiles(...args);
    expect((text + stderr).replaceAll("\r\n", "\n"), args.join(" ")).not.toMatch(CONTROL);
    expect(text + stderr).not.toBe("");
  }
});

test("a path in the index cannot lead a lens out of the work tree", async () => {
  const repo = oneCommit();
  const secret = join(tempDir(), "secret");
  repo.write(secret, "secret\n");
  const path = relative(repo.dir, secret);
  repo.commit("Long name", { [path.replaceAll(".", "x")]: "" });
  const index = readFileSync(join(repo.gitDir, "index"), "latin1").replace(path.replaceAll(".", "x"), path);
  repo.write(".git/index", Buffer.from(index.slice(0, -20) + "\0".repeat(20), "latin1"));
  const client = await startEditor(repo);
  const lenses = await client.lensesOn((await client.view({ target: ".git/index" })).uri, path);
  expect(lenses.map(({ title }) => title)).toContain("Open blob");
  expect(JSON.stringify(lenses)).not.toContain(fileUri(secret));
});

test("a file whose name is not UTF-8 is reached by its URI", async () => {
  const repo = oneCommit();
  const blob = repo.git("rev-parse", "HEAD:a/f");
  const input = Buffer.from(`100644 ${blob}\tn\xff\xc3\xa9\0`, "latin1");
  repo.gitWith({ input }, "update-index", "-z", "--index-info");
  const client = await startEditor(repo);
  expect(await client.request("gitfiles/catFile", { uri: `${fileUri(repo.dir)}/n%FF%C3%A9` })).toMatchObject({
    text: "a\n",
  });
});

test.skipIf(process.platform === "win32")("a read-only repository of another user works", () => {
  const repo = withHistory();
  repo.git("gc", "--quiet");
  const program = join(tempDir(), "gitfiles.cjs");
  copyFileSync(BUNDLE, program);
  const expected = { refs: repo.git("show-ref", "--head", "--dereference"), show: repo.git("ls-files", "--stage") };
  // Root may write anywhere.
  const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  chmodSync(dirname(repo.dir), 0o755);
  execFileSync("chmod", ["-R", "a=rX", repo.dir, dirname(program)]);
  const run = (...args) => {
    const options = { cwd: repo.dir, env: gitfilesEnv(), encoding: "utf8", ...user };
    const { status, stdout, stderr, error } = spawnSync(process.execPath, [program, ...args, "--plain"], options);
    expect({ status, stderr, error }).toEqual({ status: 0, stderr: "" });
    return stdout.trim();
  };
  try {
    expect({ refs: run("refs"), show: run("show", ".git/index") }).toEqual(expected);
    expect(run("verify")).toBe("");
  } finally {
    execFileSync("chmod", ["-R", "u+w", repo.dir, dirname(program)]);
  }
});
