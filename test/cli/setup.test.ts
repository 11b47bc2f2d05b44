import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { repoAt, tempDir } from "../../fixtures/repo.ts";

const outside = repoAt(tempDir());

test.each([
  ["neovim", "plugin/gitfiles.lua"],
  ["emacs", "gitfiles.el"],
])("setup %s names the folder that holds its client", (editor, file) => {
  const { text, status } = outside.gitfiles("setup", editor);
  expect(status).toBe(0);
  expect(existsSync(join(JSON.parse(/".*"/.exec(text)[0]), file))).toBe(true);
});

test("setup of another editor lists those that are known", () => {
  const { stderr, status } = outside.gitfiles("setup", "ed");
  expect(stderr).toContain("neovim, emacs, vscode, helix");
  expect(status).toBe(2);
});
