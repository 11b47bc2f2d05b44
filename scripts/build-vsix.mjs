// `npm run vsix`: builds the server, and then the VS Code extension that holds it.
import { buildBundle } from "./bundle.mjs";
import { buildVsix } from "./vsix.mjs";

await buildBundle();
await buildVsix();
