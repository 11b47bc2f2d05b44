import { spawn } from "node:child_process";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { gitfilesEnv, tempDir } from "../../../fixtures/repo.ts";

export const HERE = dirname(fileURLToPath(import.meta.url));
export const PLUGIN = join(HERE, "../../../clients/neovim");

export const quoted = (text) => `[==[${text}]==]`;
export const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 20 });

/** A real Neovim for one test, set up with the one line that `gitfiles setup neovim` prints. */
export function startNeovim(program, cwd, { args = [], settings = "nil", plugin = PLUGIN, path = "" } = {}) {
  const setUp = `lua vim.g.gitfiles = ${settings}; vim.opt.runtimepath:append(${quoted(plugin)})`;
  const child = spawn(program, ["--headless", "-i", "NONE", "-u", join(HERE, "init.lua"), "--cmd", setUp, ...args], {
    cwd,
    env: { ...gitfilesEnv(), HOME: tempDir(), PATH: path || dirname(process.execPath), LANG: "C.UTF-8" },
  });
  let messages = "";
  child.stderr.on("data", (data) => (messages += data));
  const waiting = [];
  createInterface({ input: child.stdout }).on("line", (line) => waiting.shift()(JSON.parse(line)));
  onTestFinished(() => {
    child.kill("SIGKILL");
    expect(messages).not.toMatch(/E\d+:|Error|deprecated/);
  });

  async function lua(expression) {
    child.stdin.write(`${JSON.stringify(expression)}\n`);
    const { ok, value, error } = await new Promise((resolve) => waiting.push(resolve));
    if (!ok) throw new Error(error);
    return value;
  }
  const lines = () => lua("vim.api.nvim_buf_get_lines(0, 0, -1, false)");
  const nvim = {
    lua,
    keys: (keys) => lua(`vim.api.nvim_input(${quoted(keys)})`),
    text: async () => (await lines()).join("\n"),
    /** The buffer without its commentary. */
    listing: async () => (await lines()).filter((line) => !line.startsWith("//")).join("\n"),
    line: () => lua("vim.api.nvim_get_current_line()"),
    name: () => lua("vim.api.nvim_buf_get_name(0)"),
    notices: () => lua("notices"),
    floating: () => lua("floating()"),
    screen: () => lua("screen()"),
    clients: () =>
      lua("vim.fn.sort(vim.tbl_map(function(client) return client.name end, vim.lsp.get_clients({ bufnr = 0 })))"),
    attached: () => eventually(nvim.clients).toContain("gitfiles"),
    async goTo(text) {
      await eventually(nvim.text).toContain(text);
      await nvim.keys(`gg0/\\V${text.replaceAll("/", "\\/")}<CR>`);
      await eventually(() => lua("vim.fn.getline('.'):sub(vim.fn.col('.'))")).toSatisfy((at) => at.startsWith(text));
    },
    async click(text, modifier) {
      await eventually(nvim.screen).toContain(text);
      const rows = (await nvim.screen()).split("\n");
      const row = rows.findIndex((shown) => shown.includes(text));
      for (const action of ["press", "release"])
        await lua(
          `vim.api.nvim_input_mouse("left", "${action}", "${modifier}", 0, ${row}, ${rows[row].indexOf(text)})`,
        );
    },
    /** Chooses a row of `vim.ui.select`. */
    async choose(text) {
      await eventually(() => lua("table.concat(menu or {}, '\\n')")).toContain(text);
      await lua(`choose(${(await lua("menu")).findIndex((row) => row.includes(text)) + 1})`);
    },
  };
  return nvim;
}
