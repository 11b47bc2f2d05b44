// `npm run bench [-- ARGS]`: sets the checkout up, bundles bench/ as the server is bundled, and runs it.
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bundle, ROOT } from "./bundle.mjs";
import { setUp } from "./set-up.mjs";

await setUp();

const folder = join(ROOT, "dist", "bench");
mkdirSync(folder, { recursive: true });
for (const name of ["main", "empty-server"]) {
  writeFileSync(join(folder, `${name}.cjs`), (await bundle(`bench/${name}.ts`, name, {})).code);
}

const args = [join(folder, "main.cjs"), ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, args, { stdio: "inherit" }).status ?? 1;
