// The git commands whose output the listings must equal.
import { readFileSync } from "node:fs";
import type { TestRepo } from "../../fixtures/repo.ts";

export const lsFiles = (repo: TestRepo) => repo.gitBytes("ls-files", "--stage", "--sparse");
export const showRef = (repo: TestRepo) => repo.gitWith({ allowFailure: true }, "show-ref", "--head", "--dereference");
export const allObjects = (repo: TestRepo) => repo.gitBytes("cat-file", "--batch-all-objects", "--batch-check");
export const catFile = (repo: TestRepo, name: string) => repo.gitBytes("--no-replace-objects", "cat-file", "-p", name);

export function showIndex(repo: TestRepo, idx: string): Buffer {
  const format = repo.git("rev-parse", "--show-object-format");
  return repo.gitWith({ input: readFileSync(idx) }, "show-index", `--object-format=${format}`);
}

/** Without the final "ok" line: listing does not verify. */
export function verifyPack(repo: TestRepo, pack: string): Buffer {
  const output = repo.gitBytes("verify-pack", "-v", pack);
  return output.subarray(0, output.lastIndexOf("\n", -2) + 1);
}
