import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { BUNDLE, gitfilesEnv } from "../../fixtures/repo.ts";
import { oneCommit } from "../../fixtures/scenarios.ts";
import { EVENTUALLY } from "../lsp/editor.ts";

async function watch(repo, ...args) {
  const child = spawn(process.execPath, [BUNDLE, "watch", ...args], { cwd: repo.dir, env: gitfilesEnv() });
  onTestFinished(() => void child.kill());
  const seen = { text: "" };
  child.stdout.on("data", (chunk) => {
    seen.text += chunk;
  });
  await expect.poll(() => seen.text, EVENTUALLY).toContain("The journal");
  return { child, text: () => seen.text };
}

test("watch prints an entry after each command, oldest first, and ends when its pipe is closed", async () => {
  const repo = oneCommit();
  const { child, text } = await watch(repo);
  for (const name of ["one", "two"]) {
    repo.git("branch", name);
    await expect.poll(text, EVENTUALLY).toMatch(new RegExp(`refs/heads/${name} names \\w+\\.\n$`));
  }
  expect(text().match(/New ref .*/g)).toEqual(
    ["one", "two"].map((name) => `New ref refs/heads/${name} names ${repo.git("rev-parse", "--short=12", name)}.`),
  );
  child.stdout.destroy();
  repo.git("branch", "three");
  expect(await once(child, "exit")).toEqual([0, null]);
});

test("watch --json prints the journal's page on a line after each change", async () => {
  const repo = oneCommit();
  const { text } = await watch(repo, "--json");
  repo.git("tag", "v");
  await expect.poll(text, EVENTUALLY).toMatch(/refs\/tags\/v.*\n$/);
  const pages = text().trimEnd().split("\n").map(JSON.parse);
  expect(pages.map((page) => page.text.includes("New ref"))).toEqual([false, true]);
});
