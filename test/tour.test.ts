import { spawn, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { BUNDLE, gitfilesEnv, tempDir } from "../fixtures/repo.ts";
import { EVENTUALLY } from "./lsp/editor.ts";

const TOUR = readFileSync(new URL("../docs/tour.md", import.meta.url), "utf8");
const escaped = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** In the tour's output, `...` stands for the rest of a word, or on a line of its own for any lines. */
function patternOf(shown) {
  const line = (text) => (text === "..." ? "(?:.*\n)*?" : `${text.split("...").map(escaped).join("\\S*")}\n`);
  return shown.split("\n").slice(0, -1).map(line).join("");
}

test.skipIf(process.platform === "win32")("the tour's commands print what it shows", async () => {
  const bin = tempDir();
  writeFileSync(join(bin, "gitfiles"), `#!/bin/sh\nexec "${process.execPath}" "${BUNDLE}" "$@"\n`, { mode: 0o755 });
  const env = { ...gitfilesEnv(), PATH: bin + delimiter + process.env.PATH, GIT_CONFIG_NOSYSTEM: "1", LC_ALL: "C" };
  // Each command runs in a new shell, after the commands that left something in the last one.
  let prelude = `cd "${tempDir()}"\n`;
  let journal = "";
  let entries = 0;
  let watch = null;
  for (const [, kind, block] of TOUR.matchAll(/^```(console|text)\n(.*?)^```$/gms)) {
    if (kind === "text") {
      await expect.poll(() => journal, EVENTUALLY).toMatch(new RegExp(patternOf(block.replace(/^[\d:]{8}/gm, "..."))));
      entries++;
      continue;
    }
    for (const [, command, shown] of block.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
      if (command === "gitfiles watch") {
        watch = spawn("sh", ["-c", `${prelude}exec ${command}`], { env });
        onTestFinished(() => void watch.kill("SIGKILL"));
        watch.stdout.on("data", (chunk) => {
          journal += chunk;
        });
        await expect.poll(() => journal, EVENTUALLY).toMatch(new RegExp(patternOf(shown)));
        continue;
      }
      // The journal is held while git runs, and then waited for, so that each command gets exactly one entry.
      const seen = journal.length;
      watch?.kill("SIGSTOP");
      const { status, stdout, stderr } = spawnSync("sh", ["-c", prelude + command], { env, encoding: "utf8" });
      watch?.kill("SIGCONT");
      if (watch && /\bgit (add|commit|switch|repack|pack-refs) /.test(command))
        await expect.poll(() => journal.length, EVENTUALLY).toBeGreaterThan(seen);
      expect({ status, stderr }, command).toEqual({ status: 0, stderr: "" });
      expect(stdout, command).toMatch(new RegExp(`^${patternOf(shown)}$`));
      if (/^(cd|export) /.test(command)) prelude += `${command}\n`;
    }
  }
  expect(entries).toBeGreaterThan(3);
});
