// Git reads unaligned tables but has no setting to write one, so this one is built from the specification.
import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { describeWithNewGit, NEW_GIT } from "../../fixtures/newer-git.ts";
import { createRepo, repoAt } from "../../fixtures/repo.ts";
import { expectEveryByte, expectPlain, succeed } from "./output.ts";

const TABLE = ".git/reftable/unaligned.ref";
const NAMES = ["refs/heads/a", "refs/heads/b", "refs/tags/c"];

const number = (value: number, size: number) => Buffer.from(value.toString(16).padStart(size * 2, "0"), "hex");
const varint = (value: number) => (value < 128 ? Buffer.of(value) : Buffer.of(0x7f + (value >> 7), value & 0x7f));
const key = (name: string, type: number) => [varint(0), varint(name.length * 8 + type), Buffer.from(name)];

function block(type: string, parts: Buffer[], headerSize = 0): Buffer {
  const records = Buffer.concat(parts);
  const length = headerSize + 4 + records.length + 5;
  return Buffer.concat([Buffer.from(type), number(length, 3), records, number(headerSize + 4, 3), number(1, 2)]);
}

/** HEAD and each of `NAMES` in a block of its own, and then an index. */
function unalignedRepo() {
  const repo = createRepo();
  const id = repo.commit("First");
  const header = Buffer.concat([Buffer.from("REFT\x01"), number(0, 3), number(1, 8), number(1, 8)]);
  let file = header;
  const index: Buffer[] = [];
  for (const name of ["HEAD", ...NAMES]) {
    const isFirst = file === header;
    index.push(...key(name, 0), varint(isFirst ? 0 : file.length));
    const record = [...key(name, 1), varint(0), Buffer.from(id, "hex")];
    file = Buffer.concat([file, block("r", record, isFirst ? header.length : 0)]);
  }
  const footer = Buffer.concat([header, number(file.length, 8), Buffer.alloc(32)]);
  repo.write(TABLE, Buffer.concat([file, block("i", index), footer, number(crc32(footer), 4)]));
  repo.write(".git/reftable/tables.list", "unaligned.ref\n");
  repo.write(".git/config", "[core]\nrepositoryformatversion = 1\n[extensions]\nrefstorage = reftable\n");
  return { repo, id, refs: Buffer.from(["HEAD", ...NAMES].map((name) => `${id} ${name}\n`).join("")) };
}

test("an unaligned table is listed, searched through its index, and explained", () => {
  const { repo, id, refs } = unalignedRepo();
  expectPlain(repo, ["refs"], refs);
  expect(succeed(repo, "ref", "b").toString()).toContain(id);
  expect(expectEveryByte(repo, TABLE)).not.toContain("// Padding");
});

describeWithNewGit("the unaligned table", () => {
  test("is one that git reads too", () => {
    const { repo, refs } = unalignedRepo();
    expect(repoAt(repo.dir, NEW_GIT).gitBytes("show-ref", "--head")).toEqual(refs);
  });
});
