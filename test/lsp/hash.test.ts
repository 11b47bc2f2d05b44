import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { HASHES } from "../../fixtures/repo.ts";
import { BINARY, oneCommit } from "../../fixtures/scenarios.ts";
import { refuse, succeed } from "../cli/output.ts";
import { fileUri } from "./client.ts";
import { startEditor, titled } from "./editor.ts";

const idIn = (text) => /^Id +(\w+)$/m.exec(text)?.[1];

async function asked(client, uri) {
  return (await client.execute(titled(await client.actionsOn(uri), /^What would this be called/))).text;
}

test.each(HASHES)("%s: the action names the text as it is typed, and writes nothing", async (hash) => {
  const repo = oneCommit({ hash });
  const objects = repo.git("count-objects");
  const hashed = (input) => repo.gitWith({ input }, "hash-object", "--stdin").toString().trim();
  const client = await startEditor(repo);
  const uri = await client.open(fileUri(repo.dir, "a", "f"));
  const saved = await asked(client, uri);
  expect(idIn(saved)).toBe(repo.git("rev-parse", ":a/f"));
  expect(saved).toMatch(/^Yes +Stored loose.*\nStaged +The index has this very blob/m);

  await client.change(uri, "héllo 😀\n");
  const typed = await asked(client, uri);
  expect(idIn(typed)).toBe(hashed("héllo 😀\n"));
  expect(typed).toMatch(/not saved.*^Header +"blob 12\\0+".*^No /ms);
  expect(idIn(await asked(client, await client.open("untitled:one", "new")))).toBe(hashed("new"));
  expect(repo.git("count-objects")).toBe(objects);
});

test("what an editor's text loses of an unchanged file still counts", async () => {
  const repo = oneCommit();
  const client = await startEditor(repo);
  for (const [name, bytes, shown] of [
    ["marked", "\ufeffa\r\n", "a\r\n"],
    ["dos", "a\r\nb\r\n", "a\nb\n"],
    ["binary", BINARY, BINARY.toString()],
  ]) {
    repo.write(name, bytes);
    expect(idIn(await asked(client, await client.open(fileUri(repo.dir, name), shown)))).toBe(
      repo.git("hash-object", name),
    );
  }
});

test("the command names a file or a link, and says where git would convert it first", () => {
  const repo = oneCommit();
  repo.write(".gitattributes", "dos text\n");
  repo.write("dos", "a\r\n");
  const text = succeed(repo, "hash", "dos").toString();
  expect(idIn(text)).toBe(repo.git("hash-object", "--no-filters", "dos"));
  expect(text).toContain("may change its line ends");
  symlinkSync("a/f", join(repo.dir, "link"));
  repo.git("add", "link");
  expect(idIn(succeed(repo, "hash", "link").toString())).toBe(repo.git("rev-parse", ":link"));
  expect(refuse(repo, "hash", "absent")).toContain("absent: no such file");
});
