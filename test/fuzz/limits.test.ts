import { closeSync, openSync, readFileSync, truncateSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { constants, crc32, deflateRawSync, deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { blobId, craftPack, sha1, sizeBytes } from "../../fixtures/packs.ts";
import { loosePath, oneCommit } from "../../fixtures/scenarios.ts";
import { fileUri } from "../lsp/client.ts";
import { hexColumn, hoverOnWord, openNote, writeObject } from "../lsp/editor.ts";
import { bounded, MiB, startCapped, told } from "./capped.ts";

const hex = (id: Buffer) => id.toString("hex");
const words = (...values: number[]) => Buffer.from(values.map((n) => n.toString(16).padStart(8, "0")).join(""), "hex");
const packFolder = (repo) => join(repo.gitDir, "objects", "pack");

async function start() {
  const repo = oneCommit();
  const client = await startCapped(repo);
  const show = (target: string, more = {}) => bounded(client, () => told(client.view({ target, ...more })));
  const hover = (word: string) => bounded(client, () => hoverOnWord(client, repo, word));
  return { repo, client, show, hover };
}

/** A loose object whose stream is `start`, then `fill` for so many MiB. Its Adler-32 is left out. */
function bomb(repo, start: string, fill: string, mebibytes: number): string {
  const block = (bytes: Buffer) => deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH });
  const blocks = [block(Buffer.from(start)), ...Array(mebibytes).fill(block(Buffer.alloc(MiB, fill)))];
  const id = hex(sha1(start + fill));
  repo.write(loosePath(repo, id), Buffer.concat([Buffer.from([0x78, 0x9c]), ...blocks]));
  return id;
}

test("a zlib bomb is refused if it must be in memory, and else streamed", async () => {
  const { repo, show, hover } = await start();
  for (const type of ["commit", "tree", "tag"]) {
    const id = bomb(repo, `${type} ${1024 * MiB}\0`, "x", 1024);
    for (const answer of [await show(id), await show(loosePath(repo, id)), await hover(id)])
      expect(answer, type).toMatch(/limit.* \d+ MiB/);
  }
  const blob = bomb(repo, `blob ${1024 * MiB}\0`, "\0", 1024);
  expect(await show(blob)).toContain("1,073,741,824 bytes");
  expect(await hover(blob)).toContain("Blob of");
  const liar = bomb(repo, "commit 10\0", "x", 1024);
  expect(await show(liar)).toContain("does not inflate to");
  expect(await show(bomb(repo, "blob ", "1", 1024))).toMatch(/header|size/i);
});

test("a small file that inflates to millions of lines comes in pages", async () => {
  const { repo, show, hover } = await start();
  const blob = writeObject(repo, Buffer.alloc(8 * MiB, "\n"), "blob");
  expect((await show(blob)).length).toBeLessThan(MiB);
  const head = repo.gitBytes("cat-file", "commit", "HEAD");
  const headers = head.subarray(0, head.indexOf("\n\n") + 1);
  for (const [before, fill] of [
    [head, "\n"],
    [headers, "a b\n"],
    [headers, " \n"],
  ]) {
    const commit = writeObject(repo, Buffer.concat([before, Buffer.alloc(12 * MiB, fill)]), "commit");
    expect(await show(commit)).toMatch(/Page 1 of|limit/);
    expect(await hover(commit)).toMatch(/A U Thor|limit/);
    expect(await show(commit, { form: "bytes" })).toContain("Page 1 of");
  }
});

test("sizes that are too large or that lie, in a pack", async () => {
  const { repo, show, hover } = await start();
  const base = blobId("x");
  const promising = (size: number) => Buffer.from([1, ...sizeBytes(size), 0x90, 1]);
  craftPack(packFolder(repo), [
    { id: base, data: Buffer.from("x") },
    { id: sha1("huge"), base, data: promising(512 * MiB + 1) },
    { id: sha1("short"), base, data: promising(500 * MiB) },
    { id: sha1("liar"), data: Buffer.from("x"), size: 2 ** 50 },
  ]);
  expect(await show(hex(sha1("huge")))).toContain("512 MiB");
  expect(await hover(hex(sha1("huge")))).toMatch(/512 MiB/);
  expect(await show(hex(sha1("short")))).toContain("builds less than it promises");
  expect(await show(hex(sha1("liar")))).toContain("does not inflate to");
});

test("verifying takes no memory for a size that an entry is too short to have", async () => {
  const { repo, client } = await start();
  const { pack } = craftPack(packFolder(repo), [
    { id: blobId("x"), data: Buffer.from("x") },
    { id: sha1("liar"), base: blobId("x"), data: Buffer.from("x"), size: 500 * MiB },
  ]);
  const report = await bounded(client, () =>
    client.execute({ command: "gitfiles.verify", arguments: [{ target: pack }] }),
  );
  expect(report.text).toContain("does not inflate to");
});

test("a .rev whose only position is out of range is not believed", async () => {
  const { repo, show } = await start();
  const { pack } = craftPack(packFolder(repo), [{ id: blobId("x"), data: Buffer.from("x") }]);
  const body = Buffer.concat([Buffer.from("RIDX"), words(1, 1, 255), readFileSync(pack).subarray(-20)]);
  repo.write(pack.replace(/pack$/, "rev"), Buffer.concat([body, sha1(body)]));
  expect(await show(pack)).toContain(`${hex(blobId("x"))} blob   1 10 12`);
});

test("a chain of 10,000 deltas is read, and a longer one refused", async () => {
  const { repo, show } = await start();
  const idAt = (depth: number) => sha1(String(depth));
  const data = Buffer.from([2, 2, 0x90, 2]);
  const deltas = Array.from({ length: 10_001 }, (_, n) => ({ id: idAt(n + 1), base: idAt(n), data }));
  craftPack(packFolder(repo), [{ id: idAt(0), data: Buffer.from("x\n") }, ...deltas]);
  expect(await show(hex(idAt(10_001)))).toContain("deeper than the limit of 10,000");
  expect(await show(hex(idAt(10_000)))).toBe("x\n");
});

function indexOf(version: number, count: number, rest: Buffer[]): Buffer {
  const body = Buffer.concat([Buffer.from("DIRC"), words(version, count), ...rest]);
  return Buffer.concat([body, sha1(body)]);
}

test("trees that are too deep", async () => {
  const { repo, show, hover } = await start();
  const file = `M 100644 inline ${"d/".repeat(4100)}f\ndata 0\n`;
  const input = `commit refs/heads/deep\ncommitter C <c@example.com> 1 +0000\ndata 5\nDeep\n${file}`;
  repo.gitWith({ input }, "-c", "core.maxTreeDepth=5000", "fast-import", "--quiet");
  expect(await hover(repo.git("rev-parse", "deep"))).toMatch(/Deep.*more than [\d,]+ folders/s);
  const cacheTree = Buffer.from(`\0-1 1\n${"d\0-1 1\n".repeat(5000)}`);
  repo.write(".git/index", indexOf(2, 0, [Buffer.from("TREE"), words(cacheTree.length), cacheTree]));
  expect(await show(".git/index")).toMatch(/more than 4,?096 folders deep/);
});

test("an index of version 4 whose paths explode", async () => {
  const { repo, show, hover } = await start();
  // Each entry keeps all of the path before it: 2 MB of file, and 20 GB of paths.
  const entry = (rest: string) =>
    Buffer.concat([words(0, 0, 0, 0, 0, 0, 0o100644, 0, 0, 0), sha1(""), Buffer.from(`\x0f\xff\0${rest}\0`, "latin1")]);
  const bytes = indexOf(4, 20_001, [entry("a".repeat(MiB)), ...Array(20_000).fill(entry("b"))]);
  repo.write(".git/index", bytes);
  expect(await show(".git/index")).toContain("limit");
  expect(bytes.toString("hex").startsWith(hexColumn(await show(".git/index", { form: "bytes" })))).toBe(true);
  expect(await hover(repo.git("rev-parse", "HEAD:a/f"))).toContain("Blob of");
});

/** Git's "offset encoding". */
const varint = (n: number, more = 0): number[] => [...(n < 128 ? [] : varint((n >> 7) - 1, 0x80)), more | (n & 0x7f)];

/** One block of deletions. Their keys are `length` letters that they share, and a counter. */
function reftableOf(type: "r" | "g", length: number, count: number): Buffer {
  const records = Array.from({ length: count }, (_, n) => {
    const own = `${n ? "" : "a".repeat(length)}${String(n).padStart(6, "0")}${type === "g" ? "\0AAAAAAAA" : ""}`;
    const start = Buffer.from([...varint(n ? length : 0), ...varint(own.length << 3)]);
    return Buffer.concat([start, Buffer.from(type === "r" ? `${own}\0` : own)]);
  });
  const content = Buffer.concat([...records, Buffer.from([0, 0, 28, 0, 1])]);
  const header = Buffer.concat([Buffer.from("REFT"), words(1 << 24, 0, 1, 0, 1)]);
  const footer = Buffer.concat([header, Buffer.alloc(40)]);
  const block = [
    words(type.charCodeAt(0) * 2 ** 24 + 28 + content.length),
    type === "g" ? deflateSync(content) : content,
  ];
  return Buffer.concat([header, ...block, footer, words(crc32(footer))]);
}

test("a reftable whose keys or log records explode", async () => {
  const { repo, show } = await start();
  for (const [table, cause, page] of [
    [reftableOf("r", 65_536, 1), "more than 65,535 bytes"],
    [reftableOf("r", 65_000, 10_000), "1,024 bytes on average", 2],
    [reftableOf("g", 65_000, 10_000), "1,024 bytes on average"],
    [reftableOf("g", 10, 100_000), "limit of 50,000"],
  ]) {
    repo.write("table.ref", table);
    expect(await show("./table.ref", { page })).toContain(cause);
    expect(hexColumn(await show("./table.ref", { form: "bytes" }))).toMatch(/^52454654/);
  }
});

test("a bitmap that covers too many objects", async () => {
  const { repo, client, show } = await start();
  const allOnes = words(2 ** 31, 1, 0, 2 ** 26 + 1, 0);
  const body = Buffer.concat([Buffer.from("BITM"), words(0x10001, 0), sha1(""), ...Array(4).fill(allOnes)]);
  repo.write("huge.bitmap", Buffer.concat([body, sha1(body)]));
  const { uri } = await client.view({ target: "./huge.bitmap" });
  expect(await show((await client.followLink(uri, "2,147,483,648 commits")).uri)).toMatch(/268,?435,?456/);
});

test("a page that would be too large", async () => {
  const { repo, show } = await start();
  const entry = Buffer.from(`100644 ${"\x01".repeat(MiB)}\0${"i".repeat(20)}`);
  expect(await show(writeObject(repo, Buffer.alloc(40 * entry.length, entry), "tree"))).toContain("is 33,554,432");
  repo.write(".git/logs/HEAD", Buffer.alloc(33 * MiB, 0xff));
  expect(await show(".git/logs/HEAD")).toContain("is 33,554,432");
});

test("a file that is too large to hold, and a field with no end", async () => {
  const { repo, show, hover } = await start();
  const head = repo.git("rev-parse", "HEAD");
  const tree = writeObject(repo, Buffer.from(`100644 ${"a".repeat(17 * MiB)}\0${"i".repeat(20)}`), "tree");
  const commit = writeObject(repo, Buffer.alloc(17 * MiB, "\n"), "commit");
  expect(await show(commit)).toContain("the limit is 16,777,216");
  expect(await show(tree)).toContain("has no end");
  for (const name of ["index", "logs/HEAD"]) {
    truncateSync(join(repo.gitDir, name), 600 * MiB);
    expect(await show(`.git/${name}`), name).toContain("512 MiB");
  }
  expect(await hover(head)).toContain("First commit");
});

test("a document that is too large is not searched for links, open or not", async () => {
  const { repo, client } = await start();
  const head = repo.git("rev-parse", "HEAD");
  const text = `${head}\n${`${"x".repeat(1023)}\n`.repeat(32 * 1024)}`;
  repo.write("large.txt", text);
  for (const uri of [fileUri(repo.dir, "large.txt"), await openNote(client, repo, text)]) {
    await bounded(client, async () => {
      expect(await client.links(uri)).toEqual([]);
      expect(client.logs.at(-1)).toContain("limit is 33,554,432");
      expect((await client.hover(uri, { line: 0, character: 1 }))?.contents.value).toContain("First commit");
    });
  }
});

test("a document's links stop at the limit", async () => {
  const { repo, client } = await start();
  const uri = await openNote(
    client,
    repo,
    `${`${repo.git("rev-parse", "--short", "HEAD")} `.repeat(10)}\n`.repeat(1e5),
  );
  expect((await bounded(client, () => client.links(uri))).length).toBe(250_000);
});

test("a pack over 4 GiB is read by position", async () => {
  const { repo, show, hover } = await start();
  const ids = [blobId("near\n"), blobId("far\n")];
  const { pack, idx, offsets } = craftPack(packFolder(repo), [
    { id: ids[0], data: Buffer.from("near\n") },
    { id: ids[1], data: Buffer.from("far\n") },
  ]);
  // The second entry and the checksum move to beyond a hole, and the idx gets a large offset.
  const far = 5 * 2 ** 30;
  const tail = readFileSync(pack).subarray(offsets[1]);
  const descriptor = openSync(pack, "r+");
  writeSync(descriptor, tail, 0, tail.length, far);
  closeSync(descriptor);
  const small = readFileSync(idx);
  small.writeUInt32BE(2 ** 31, small.length - 48 + (ids[1].compare(ids[0]) > 0 ? 4 : 0));
  const tables = Buffer.concat([small.subarray(0, -40), words(1, 2 ** 30), small.subarray(-40, -20)]);
  writeFileSync(idx, Buffer.concat([tables, sha1(tables)]));
  expect(await show(hex(ids[1]))).toBe(repo.gitBytes("cat-file", "-p", hex(ids[1])).toString());
  expect(await hover(hex(ids[1]))).toContain("far");
  expect(await show(pack)).toContain(`${hex(ids[1])} blob   4 ${tail.length - 20} ${far}`);
  const lastPage = await show(pack, { form: "bytes", page: far / 16_384 + 1 });
  expect(hexColumn(lastPage).endsWith(hex(tail))).toBe(true);
});
