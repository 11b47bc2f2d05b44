import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect } from "vitest";
import type { TestRepo } from "../../fixtures/repo.ts";
import type { ViewResult } from "../../server/protocol.ts";

/** Standard output of a command that must succeed. */
export function succeed(repo: TestRepo, ...args: string[]): Buffer {
  const { status, stderr, stdout } = repo.gitfiles(...args);
  expect({ status, stderr }, args.join(" ")).toEqual({ status: 0, stderr: "" });
  return stdout;
}

/** Compares byte for byte; as Latin-1, which loses nothing and gives a readable difference. */
export function expectPlain(repo: TestRepo, args: string[], expected: Buffer): void {
  expect(succeed(repo, ...args, "--plain").toString("latin1"), args.join(" ")).toBe(expected.toString("latin1"));
}

export function json(repo: TestRepo, ...args: string[]): ViewResult {
  return JSON.parse(succeed(repo, ...args, "--json").toString());
}

export function allPages(repo: TestRepo, ...args: string[]): ViewResult[] {
  const pages = [json(repo, ...args)];
  while (pages.at(-1)?.hasNext) pages.push(json(repo, ...args, "--page", String(pages.length + 1)));
  return pages;
}

/** The lines of a view that are neither empty nor commentary. */
export function dataLines(text: string): string[] {
  return text.split("\n").filter((line) => line !== "" && !line.startsWith("//"));
}

/** The bytes that the hex column of a bytes form spells out. */
export function hexColumn(text: string): Buffer {
  const columns = dataLines(text).map((line) => line.split(" // ")[0] ?? "");
  expect(columns.filter((hex) => !/^[0-9A-F]{2}( [0-9A-F]{2})*$/.test(hex))).toEqual([]);
  return Buffer.from(columns.join("").replaceAll(" ", ""), "hex");
}

/** A failure prints nothing but a message, and never a stack trace. Returns the message. */
export function refuse(repo: TestRepo, ...args: string[]): string {
  const { status, stderr, text } = repo.gitfiles(...args);
  expect({ status, text }, args.join(" ")).toEqual({ status: 2, text: "" });
  expect(stderr).toMatch(/\w/);
  expect(stderr).not.toMatch(/^\s+at .*:\d+/m);
  return stderr;
}

/** Checks that a sound file's bytes form spells out the file and explains all of it. Gives that form. */
export function expectEveryByte(repo: TestRepo, path: string): string {
  const text = succeed(repo, "show", path, "--bytes").toString();
  expect(hexColumn(text).equals(readFileSync(resolve(repo.dir, path))), `the hex column of ${path}`).toBe(true);
  expect(
    text.split("\n").filter((line) => line.endsWith("// Not decoded")),
    path,
  ).toEqual([]);
  return text;
}

/** The values of the fields of one name in a bytes form. */
export function valuesOf(text: string, name: string): string[] {
  const lines = dataLines(text).filter((line) => line.endsWith(` // ${name}`));
  return lines.map((line) => line.split(" // ").slice(1, -1).join(" // "));
}
