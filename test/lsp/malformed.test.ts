import { join } from "node:path";
import { expect, test } from "vitest";
import { withEveryFeature } from "../../fixtures/every-feature.ts";
import { packFiles } from "../../fixtures/pack-companions.ts";
import { bounded, orRefusal, startCapped } from "../fuzz/capped.ts";
import { fileUri } from "./client.ts";
import { EVENTUALLY, hoverOnWord, openNote, startEditor, twoCommits } from "./editor.ts";

const PARSE_ERROR = -32700;
const METHOD_NOT_FOUND = -32601;
const INVALID_PARAMS = -32602;
const START = { line: 0, character: 0 };

/** Sound parameters for each request that needs any. */
function requestsOn(uri: string, position = START): Record<string, object> {
  const textDocument = { uri };
  const onWhole = ["documentLink", "codeLens", "documentSymbol", "foldingRange", "semanticTokens/full"];
  return {
    "textDocument/hover": { textDocument, position },
    "textDocument/definition": { textDocument, position },
    "textDocument/codeAction": { textDocument, range: { start: position } },
    ...Object.fromEntries(onWhole.map((name) => [`textDocument/${name}`, { textDocument }])),
    "workspace/symbol": { query: uri },
    "workspace/textDocumentContent": { uri },
    "workspace/executeCommand": { command: "gitfiles.open" },
    "gitfiles/fileKind": { uri },
  };
}

const WRONG = [undefined, null, true, -1, 1.5, [], {}];

/** The parameters with each field in turn missing or mistyped, and that field's name. */
function* spoiled(params: object): Generator<[string, object]> {
  for (const [name, value] of Object.entries(params)) {
    for (const wrong of [...WRONG, typeof value === "string" ? 7 : "7"]) yield [name, { ...params, [name]: wrong }];
    if (typeof value === "object" && !Array.isArray(value))
      for (const [inner, wrong] of spoiled(value)) yield [`${name}.${inner}`, { ...params, [name]: wrong }];
  }
}

test("a missing or mistyped parameter of any request is refused by name", async () => {
  const { repo, second } = twoCommits();
  const client = await startEditor(repo);
  const requests = {
    ...requestsOn(await openNote(client, repo, second)),
    "documentLink/resolve": { range: { start: START } },
  };
  const expectInvalid = async (method: string, params: object, name: string) =>
    expect
      .soft(await client.request(method, params).catch((error) => error), `${method} ${JSON.stringify(params)}`)
      .toMatchObject({ code: INVALID_PARAMS, message: expect.stringContaining(name) });
  for (const [method, sound] of Object.entries(requests)) {
    for (const [name, params] of spoiled(sound)) await expectInvalid(method, params, name);
    for (const params of [undefined, [], 7]) await expectInvalid(method, params, "must be");
  }
  for (const name of ["view", "parseIndex", "showPack", "showPackIndex", "catFile"])
    for (const field of ["view", "target", "uri", "form", "page"])
      await expectInvalid(`gitfiles/${name}`, { [field]: {} }, field);
  for (const command of ["gitfiles.open", "gitfiles.parseIndex", "gitfiles.verify", "gitfiles.openFile"])
    for (const given of [7, {}, [7], [{ uri: 7 }]])
      await expectInvalid("workspace/executeCommand", { command, arguments: given }, "must be");
  await expectInvalid("documentLink/resolve", { range: { start: START }, data: "forged" }, "link");
  await expect(client.request("gitfiles/nope", {})).rejects.toMatchObject({ code: METHOD_NOT_FOUND });
  expect(await hoverOnWord(client, repo, second)).toContain("Water the plant");
});

test("a malformed notification changes nothing", async () => {
  const { repo, second } = twoCommits();
  const client = await startCapped(repo);
  const uri = await openNote(client, repo, second);
  const notifications = {
    "textDocument/didOpen": { textDocument: { uri, text: "" } },
    "textDocument/didChange": { textDocument: { uri, version: 2 }, contentChanges: [] },
    "textDocument/didSave": { textDocument: { uri } },
    "textDocument/didClose": { textDocument: { uri } },
    "workspace/didChangeWorkspaceFolders": { event: { added: [], removed: [] } },
    "$/cancelRequest": { id: "none" },
  };
  await bounded(client, async () => {
    for (const [method, sound] of Object.entries(notifications))
      for (const [, params] of spoiled(sound)) await client.notify(method, params);
    expect(await client.hoverOn(uri, second)).toContain("Water the plant");
    expect(client.logs).toContain('textDocument/didOpen was ignored: "textDocument.text" must be a string');
    expect((await client.view({ target: "HEAD" })).text).toContain("Water the plant");
  });
});

test("broken JSON is a parse error, and the next message is read", async () => {
  const { repo, second } = twoCommits();
  const client = await startEditor(repo);
  let output = "";
  client.process.stdout.on("data", (chunk) => {
    output += chunk;
  });
  for (const body of ['{"jsonrpc":', "null", "7", "[]", "{}", '{"id":"x","method":7}'])
    client.process.stdin.write(`Content-Length: ${body.length}\r\n\r\n${body}`);
  client.process.stdin.write("Content-Length: many\r\n\r\n");
  await expect.poll(() => output, EVENTUALLY).toContain(`"id":null,"error":{"code":${PARSE_ERROR}`);
  expect(await hoverOnWord(client, repo, second)).toContain("Water the plant");
});

test.each([
  [0, true],
  [1, false],
])("the end of its input ends the server with status %i", async (status, isShutDown) => {
  const client = await startEditor(undefined);
  if (isShutDown) await client.request("shutdown", undefined);
  client.process.stdin.end();
  await expect.poll(() => client.process.exitCode, EVENTUALLY).toBe(status);
});

test("forged URIs and positions out of range get an answer or a refusal", async () => {
  const repo = withEveryFeature();
  const client = await startCapped(repo);
  const forged = (...fields: string[]) => `gitfiles:/${Buffer.from(fields.join("\0")).toString("base64url")}/x`;
  const files = [packFiles(repo, ".pack")[0], packFiles(repo, ".bitmap")[0], join(repo.gitDir, "HEAD")];
  const head = repo.git("rev-parse", "HEAD");
  const subjects = ["", "../..", repo.gitDir, head, "refs/heads/main", ...files];
  const outcomeOf = (method: string, params: object) =>
    bounded(client, () => orRefusal(client.request(method, params))).catch(({ message }) =>
      expect.soft(message, `${method} ${JSON.stringify(params)}`).toBeUndefined(),
    );
  for (const kind of ["overview", "refs", "objects", "ref", "object", "file", "entry", "bitmap", "verify"])
    for (const subject of subjects)
      for (const [n, detail] of ["", "-1", "12", "13", "12.5", "1e99", "__proto__"].entries()) {
        const [home, page] = [n === 3 ? "" : repo.dir, n === 5 ? "9".repeat(400) : "1"];
        const uri = forged(kind, home, `=${subject}`, detail, n === 2 ? "bytes" : "listing", page);
        await outcomeOf("gitfiles/view", { target: n % 2 ? uri : `${uri}#at${"9".repeat(100 * n)}` });
        await outcomeOf("workspace/textDocumentContent", { uri });
      }
  const odd = ["", "gitfiles:", "gitfiles:/%", "file:", "file:////", "file:///%00", "file:///%ff%", "file:a", "x y:z"];
  const sound = [(await client.view()).uri, fileUri(repo.gitDir, "config"), await openNote(client, repo, head)];
  for (const uri of [...odd, `file:///${"a/".repeat(300)}`, ...sound]) {
    for (const [method, params] of Object.entries(requestsOn(uri, { line: 2 ** 53, character: 2 ** 53 })))
      await outcomeOf(method, params);
    for (const name of ["view", "parseIndex", "showPack", "showPackIndex", "catFile"])
      for (const params of [{ uri }, { target: uri }, { page: 2 ** 53 - 1 }])
        await outcomeOf(`gitfiles/${name}`, params);
  }
  expect(await hoverOnWord(client, repo, head)).toContain("Ours");
});
