import { dirname, join } from "node:path";
import { realPath } from "../repository/discovery.ts";
import { NotFoundError } from "../repository/errors.ts";
import { readText, statOf } from "../repository/files.ts";
import { shellWord } from "../views/words.ts";

/** A JSON string is a string in Lua, Lisp and TOML too, as long as it holds no control character. */
const quoted = JSON.stringify;

function bundle(): string {
  return realPath(process.argv[1] ?? "");
}

function installed(...parts: string[]): string {
  const path = join(dirname(dirname(bundle())), ...parts);
  if (statOf(path)) return path;
  throw new NotFoundError(`${path}: no such file. Install gitfiles again; in a clone, run "npm install"`);
}

/** Each is valid in the file that it is meant for, so it can be appended there. */
const INSTRUCTIONS = {
  neovim: () => [
    "-- gitfiles: put this in init.lua, or run: gitfiles setup neovim >> ~/.config/nvim/init.lua",
    `vim.opt.runtimepath:append(${quoted(installed("clients", "neovim"))})`,
  ],
  emacs: () => [
    ";; gitfiles: put this in your init file, or run: gitfiles setup emacs >> ~/.emacs.d/init.el",
    `(add-to-list 'load-path ${quoted(installed("clients", "emacs"))})`,
    "(require 'gitfiles)",
    "(global-gitfiles-mode)",
  ],
  vscode: () => {
    const vsix = installed("dist", "gitfiles.vsix");
    return [
      '# gitfiles: run this, or give the file to the command "Extensions: Install from VSIX..."',
      `code --install-extension ${process.platform === "win32" ? `"${vsix}"` : shellWord(vsix)}`,
    ];
  },
  helix: () => [
    "# gitfiles: put this in languages.toml, or run: gitfiles setup helix >> ~/.config/helix/languages.toml",
    (readText(installed("clients", "helix", "languages.toml")) ?? "")
      .replace(/^command = .*\nargs = \[/m, () => `command = "node"\nargs = [${quoted(bundle())}, `)
      .trimEnd(),
  ],
};

export const EDITORS = Object.keys(INSTRUCTIONS);

/** What to paste or run so that an editor uses this installation. */
export function setupText(editor: keyof typeof INSTRUCTIONS): string {
  return `${INSTRUCTIONS[editor]().join("\n")}\n`;
}
