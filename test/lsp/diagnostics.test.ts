import { readFileSync, rmSync, truncateSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { repoAt, tempDir } from "../../fixtures/repo.ts";
import { oneCommit, withHistory } from "../../fixtures/scenarios.ts";
import { fileUri, linesOf } from "./client.ts";
import { DELIVERIES, EVENTUALLY, openNote, startEditor } from "./editor.ts";

const ERROR = 1;
const WARNING = 2;
const ABSENT = "1234567890".repeat(4);

/** Opens a document and waits for its diagnostics, each with the line that it is on. */
async function diagnosticsOf(client, uri) {
  await client.open(uri);
  await expect.poll(() => client.diagnostics.get(uri)?.length, EVENTUALLY).toBeGreaterThan(0);
  const lines = linesOf(await client.text(uri));
  return client.diagnostics
    .get(uri)
    .map(({ range, severity, message }) => ({ line: lines[range.start.line], severity, message }));
}

const saying = (pattern) => expect.stringMatching(pattern);

test.each(DELIVERIES)("a wrong checksum is an error in both forms, until it is mended: $delivery", async (options) => {
  const repo = oneCommit();
  const index = readFileSync(join(repo.gitDir, "index"));
  repo.write(".git/index", Buffer.concat([index.subarray(0, -1), Buffer.of(index.at(-1) ^ 1)]));
  const client = await startEditor(repo, options);
  const uris = [];
  for (const form of ["listing", "bytes"]) {
    const { uri } = await client.view({ target: ".git/index", form });
    uris.push(uri);
    expect(await diagnosticsOf(client, uri)).toEqual([
      { line: saying(/^\/\/ Problem at byte/), severity: ERROR, message: saying(/index: its checksum.*"git reset"/) },
    ]);
  }
  repo.write(".git/index", index);
  await expect.poll(() => uris.flatMap((uri) => client.diagnostics.get(uri)), EVENTUALLY).toEqual([]);
});

test("a cut file is an error that says what rebuilds it", async () => {
  const repo = withHistory();
  repo.git("commit-graph", "write", "--reachable");
  const graph = join(repo.gitDir, "objects", "info", "commit-graph");
  const bytes = readFileSync(graph);
  rmSync(graph);
  repo.write(graph, bytes);
  truncateSync(graph, 1200);
  const client = await startEditor(repo);
  const [first] = await diagnosticsOf(client, (await client.view({ target: graph })).uri);
  expect(first).toMatchObject({ severity: ERROR, message: saying(/commit-graph: .*"git commit-graph write/) });
});

test("packed-refs has its errors on the malformed line, the unsorted one and the one with no object", async () => {
  const repo = oneCommit();
  const id = repo.git("rev-parse", "HEAD");
  const lines = [`${id} refs/tags/b`, `${id} refs/tags/a`, "nonsense", `${ABSENT} refs/tags/z`];
  repo.write(".git/packed-refs", `# pack-refs with: peeled fully-peeled sorted \n${lines.join("\n")}\n`);
  const found = await diagnosticsOf(await startEditor(repo), fileUri(repo.gitDir, "packed-refs"));
  expect(found).toEqual(
    lines.slice(1).map((line) => ({ line, severity: ERROR, message: saying(/packed-refs: line/) })),
  );
});

test("a ref to a missing object is an error in its file and among all refs, and follows the buffer", async () => {
  const repo = oneCommit();
  repo.write(".git/refs/heads/lost", `${ABSENT}\n`);
  const client = await startEditor(repo);
  const uri = fileUri(repo.gitDir, "refs", "heads", "lost");
  const message = saying(/lost.*"git /);
  expect(await diagnosticsOf(client, uri)).toEqual([{ line: ABSENT, severity: ERROR, message }]);
  const all = (await client.view({ view: "refs" })).uri;
  expect(await diagnosticsOf(client, all)).toEqual([{ line: saying(ABSENT), severity: ERROR, message }]);
  await client.change(uri, `${repo.git("rev-parse", "HEAD")}\n`);
  await client.close(all);
  await expect.poll(() => [uri, all].flatMap((each) => client.diagnostics.get(each)), EVENTUALLY).toEqual([]);
});

test("a stale lock is a warning on what it locks and in its folder, until it is removed", async () => {
  const repo = oneCommit();
  const lock = join(repo.gitDir, "index.lock");
  repo.write(lock, "");
  utimesSync(lock, new Date(), new Date(Date.now() - 3 * 3_600_000));
  const client = await startEditor(repo);
  const uris = [(await client.view({ target: ".git/index" })).uri, (await client.view({ target: "./.git" })).uri];
  for (const uri of uris) {
    expect(await diagnosticsOf(client, uri)).toMatchObject([
      { severity: WARNING, message: saying(/index\.lock: is 3 hours old.*remove it/) },
    ]);
  }
  rmSync(lock);
  await expect.poll(() => uris.flatMap((uri) => client.diagnostics.get(uri)), EVENTUALLY).toEqual([]);
});

test("what is absent by design, a fresh lock and ordinary files get no diagnostics", async () => {
  const repo = repoAt(tempDir());
  repo.git("clone", "--depth=1", fileUri(withHistory().dir), ".");
  repo.git("update-index", "--add", "--cacheinfo", `160000,${ABSENT},module`);
  repo.git("commit", "-m", "Add a submodule");
  repo.write(".git/ORIG_HEAD", `${ABSENT}\n`);
  repo.write(".git/HEAD.lock", "");
  repo.write(".git/refs/heads/lost", `${ABSENT}\n`);
  const client = await startEditor(repo);
  await openNote(client, repo, `${ABSENT}\n`);
  for (const name of ["ORIG_HEAD", "HEAD", "shallow", "config", "logs/HEAD", "packed-refs"])
    await client.open(fileUri(repo.gitDir, name));
  for (const target of ["HEAD^", "HEAD^{tree}", ".git/index"]) await client.open((await client.view({ target })).uri);
  // Documents are checked in the order in which they were opened, so this one's answer comes last.
  const last = fileUri(repo.gitDir, "refs", "heads", "lost");
  await diagnosticsOf(client, last);
  await client.view();
  expect([...client.diagnostics.keys()]).toEqual([last]);
});
