// npm runs this after `npm install` in a checkout, before `npm pack`, and when installing from a git URL.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { buildBundle, ROOT } from "./bundle.mjs";
import { installDependencies } from "./set-up.mjs";
import { buildVsix } from "./vsix.mjs";

// A global install from a git URL runs this without having installed the devDependencies.
if (!existsSync(join(ROOT, "node_modules", "esbuild"))) installDependencies();
await buildBundle();
await buildVsix();
