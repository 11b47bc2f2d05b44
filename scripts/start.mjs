// `npm start [-- ARGS]`: sets the checkout up, then runs `gitfiles ARGS` in the folder that npm was called from.
import { createRequire } from "node:module";
import { BUNDLE } from "./bundle.mjs";
import { setUp } from "./set-up.mjs";

await setUp();

// In this process rather than a child, so that signals, the terminal and the exit status are the command's own.
const args = process.argv.slice(2);
process.argv = [process.execPath, BUNDLE, ...(args.length > 0 ? args : ["show"])];
process.chdir(process.env.INIT_CWD ?? ".");
createRequire(import.meta.url)(BUNDLE);
