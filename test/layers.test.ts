import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { createRepo } from "../fixtures/repo.ts";

const BIOME = createRequire(import.meta.url).resolve("@biomejs/biome/bin/biome");
const LAYERS = ["formats", "repository", "views", "lsp", "cli"];
const LSP = ["vscode-languageserver", "vscode-languageserver/node", "vscode-languageserver-textdocument"];
const FILE_SYSTEM = ["fs", "node:fs", "node:fs/promises"];
const PROCESSES = ["child_process", "node:child_process"];
const ALLOWED: Record<string, string[]> = {
  formats: ["formats"],
  repository: ["formats", "repository", ...FILE_SYSTEM],
  views: ["formats", "repository", "views", ...FILE_SYSTEM],
  lsp: ["formats", "repository", "views", "lsp", ...FILE_SYSTEM, ...LSP],
  cli: ["formats", "repository", "views", "cli", ...FILE_SYSTEM, ...PROCESSES],
};

test("the linter refuses exactly the imports that go against the layers", () => {
  const project = createRepo();
  for (const file of ["biome.json", ".gitignore"]) {
    project.write(file, readFileSync(new URL(`../${file}`, import.meta.url)));
  }
  const forbidden: string[] = [];
  for (const [layer, allowed] of Object.entries(ALLOWED)) {
    for (const name of [...LAYERS, ...LSP, ...FILE_SYSTEM, ...PROCESSES]) {
      const file = `server/${layer}/nested/${name.replace(/\W/g, "_")}.ts`;
      const source = LAYERS.includes(name) ? `../../${name}/x.ts` : name;
      project.write(file, `export * from "../../protocol.ts";\nexport * from "${source}";\n`);
      if (!allowed.includes(name)) forbidden.push(file);
    }
  }
  const args = [BIOME, "lint", "--only=style/noRestrictedImports", "--reporter=github", "--max-diagnostics=none"];
  const { stdout } = spawnSync(process.execPath, args, { cwd: project.dir, encoding: "utf8" });
  const refused = stdout.replaceAll("\\", "/").match(/server\/\w+\/nested\/\w+\.ts(?=,line=)/g) ?? [];
  expect(refused.sort()).toEqual(forbidden.sort());
});
