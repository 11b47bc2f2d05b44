import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { change, flipped, slowPack } from "../../fixtures/packs.ts";
import { tempDir } from "../../fixtures/repo.ts";
import { loosePath } from "../../fixtures/scenarios.ts";
import { fileUri, linesOf } from "./client.ts";
import { DELIVERIES, EVENTUALLY, hexColumn, hoverOnWord, repack, startEditor, twoCommits } from "./editor.ts";

const verify = (params?: object) => ({ command: "gitfiles.verify", arguments: params && [params] });

describe.each(DELIVERIES)("$delivery", (options) => {
  test("the report is kept until the command is run again, and links to the faulty bytes", async () => {
    const { repo } = twoCommits();
    const { pack, idx, entries } = repack(repo);
    const client = await startEditor(repo, options);
    const sound = await client.execute(verify({ uri: fileUri(idx) }));
    expect(sound.text).toContain(`Sound: no damage found in ${entries.length} objects`);
    expect(client.shown.map(({ uri }) => uri)).toEqual([sound.uri]);
    expect(await client.read(sound.uri)).toBe(sound.text);

    change(pack, (bytes) => flipped(bytes, -1));
    expect(() => repo.git("verify-pack", pack)).toThrow();
    await expect.poll(() => client.read(sound.uri), EVENTUALLY).toContain(".pack has changed since");
    expect((await client.view({ target: sound.uri })).text).toContain("Sound");

    const damaged = await client.execute(verify({ uri: sound.uri }));
    expect(damaged.uri).toBe(sound.uri);
    expect(await client.read(sound.uri)).toContain("Damaged");
    expect(damaged.text).not.toContain("has changed since");
    const bytes = readFileSync(pack);
    const { uri, range } = await client.definitionOn(damaged.uri, `Problem at byte ${bytes.length - 20}`);
    const fromThere = linesOf(await client.read(uri))
      .slice(range.start.line)
      .join("\n");
    expect(hexColumn(fromThere)).toBe(bytes.subarray(-20).toString("hex"));
  });
});

test("another server does not run the check to show a report", async () => {
  const { repo } = twoCommits();
  const { uri } = await (await startEditor(repo)).execute(verify({ target: repack(repo).pack }));
  expect(await (await startEditor(repo)).read(uri)).toContain("not kept here");
});

test("what cannot be verified is refused", async () => {
  const client = await startEditor(twoCommits().repo);
  await expect(client.execute(verify({ target: ".git/refs" }))).rejects.toThrow("cannot be verified");
});

test("with no target it checks the repository, unless it comes from a binary file", async () => {
  const { repo, second } = twoCommits();
  const client = await startEditor(repo);
  const from = (name: string) => client.execute(verify({ uri: fileUri(join(repo.gitDir, name)) }));
  const whole = await client.execute(verify());
  expect(whole.text).toMatch(/A check of the repository.*\n.*Sound/);
  expect((await from("HEAD")).uri).toBe(whole.uri);
  expect((await from("index")).text).toContain("A check of index");
  expect((await client.execute(verify({ target: "HEAD" }))).text).toContain(`A check of ${second}`);

  const tree = repo.git("rev-parse", "HEAD^{tree}");
  rmSync(loosePath(repo, tree));
  expect((await client.execute(verify({ uri: whole.uri }))).text).toContain(`names ${tree}, which is missing`);
  const { uri, range } = await client.definitionOn(whole.uri, "of the object");
  expect(linesOf(await client.read(uri))[range.start.line]).toContain(tree);
});

test.runIf(process.platform === "linux")(
  "hovers are answered meanwhile, and cancelling stops the workers",
  async () => {
    const { repo, second } = twoCommits();
    const client = await startEditor(repo);
    const threads = () =>
      Number(/Threads:\s*(\d+)/.exec(readFileSync(`/proc/${client.process.pid}/status`, "utf8"))?.[1]);
    await hoverOnWord(client, repo, second);
    const before = threads();
    const working = client.execute(verify({ target: slowPack(tempDir(), 20_000) }));
    await expect.poll(threads, EVENTUALLY).toBeGreaterThan(before);
    expect(await hoverOnWord(client, repo, second)).toContain("Water the plant");
    // Requests are numbered from 0: initialize, a hover, and the command.
    await client.notify("$/cancelRequest", { id: 2 });
    await expect(working).rejects.toMatchObject({ code: -32800 });
    await expect.poll(threads, EVENTUALLY).toBe(before);
  },
);
