// `npm run build`: always builds, stale or not.
import { buildBundle } from "./bundle.mjs";

await buildBundle();
