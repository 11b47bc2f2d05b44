// `npm test [-- VITEST_ARGS]`: sets the checkout up, then runs the tests once.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./bundle.mjs";
import { setUp } from "./set-up.mjs";

await setUp();

const args = [join(ROOT, "node_modules", "vitest", "vitest.mjs"), "run", ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, args, { cwd: ROOT, stdio: "inherit" }).status ?? 1;
