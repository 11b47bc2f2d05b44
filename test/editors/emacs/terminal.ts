import { execFileSync, spawnSync } from "node:child_process";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, vi } from "vitest";
import { tempDir } from "../../../fixtures/repo.ts";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const CLIENT = here("../../../clients/emacs");
export const MOCK = here("mock-server.mjs");

export const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 40 });
export const lispList = (...words) => `'(${words.map((word) => JSON.stringify(word)).join(" ")})`;

/** Runs Emacs in tmux until the test ends, set up as `gitfiles setup emacs` says. `before` is Lisp to run first. */
export async function startEmacs(program, folder, { before = "", client = CLIENT } = {}) {
  const home = tempDir();
  const socket = ["-u", "-f", "/dev/null", "-S", join(home, "tmux")];
  const tmux = (...args) => execFileSync("tmux", [...socket, ...args], { encoding: "utf8" });
  const setUp = `(progn ${before} (add-to-list 'load-path ${JSON.stringify(client)}) (require 'gitfiles) (global-gitfiles-mode))`;
  const env = [`HOME=${home}`, "LC_ALL=C.UTF-8", "TERM=xterm-256color"];
  env.push(`PATH=${dirname(process.execPath)}:${process.env.PATH}`);
  const command = ["env", ...env, program, "-Q", "-nw", "-l", here("init.el"), "--eval", setUp];
  tmux("new-session", "-d", "-x", "200", "-y", "60", "-c", folder, ...command);
  onTestFinished(() => void spawnSync("tmux", [...socket, "kill-server"]));

  const emacs = {
    screen: () => tmux("capture-pane", "-p"),
    /** With the escape sequences for colours. */
    styled: () => tmux("capture-pane", "-p", "-e"),
    cursorLine: () => emacs.screen().split("\n")[Number(tmux("display-message", "-p", "#{cursor_y}"))],
    keys: (...keys) => tmux("send-keys", ...keys),
    type: (text) => tmux("send-keys", "-l", "--", text),
    sees: (text) => until(() => expect(emacs.screen()).toMatch(text)),
    loses: (text) => until(() => expect(emacs.screen()).not.toMatch(text)),
    isAt: (text) => until(() => expect(emacs.cursorLine(), emacs.screen()).toMatch(text)),
    underlines: (text) => until(() => expect(emacs.styled()).toMatch(new RegExp(`\\[4m(.\\[[\\d;]+m)*${text}`))),
    answer(text) {
      emacs.type(text);
      emacs.keys("Enter");
    },
    run(name) {
      emacs.keys("M-x");
      emacs.answer(name);
    },
    evaluate(lisp) {
      emacs.keys("M-:");
      emacs.answer(lisp);
    },
    /** `path` is absolute. */
    open(path) {
      emacs.keys("C-x", "C-f");
      emacs.answer(path);
    },
    /** Puts the cursor inside the first `text` in the buffer. */
    moveTo(text) {
      emacs.keys("M-<", "C-s");
      emacs.answer(text);
      emacs.keys("C-b");
    },
    async click(text) {
      await emacs.sees(text);
      const lines = emacs.screen().split("\n");
      const row = lines.findIndex((line) => line.includes(text));
      const place = `\x1b[<0;${lines[row].indexOf(text) + 2};${row + 1}`;
      emacs.type(`${place}M${place}m`);
    },
  };
  await emacs.sees("For information about GNU Emacs");
  return emacs;
}
