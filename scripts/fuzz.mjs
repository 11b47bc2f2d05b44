// `npm run fuzz [-- VITEST_ARGS]`: the properties of test/fuzz, for longer and with a new seed.
import { randomInt } from "node:crypto";

process.env.FUZZ_SEED ??= String(randomInt(2 ** 31));
process.env.FUZZ_RUNS ??= "100";
const again = `FUZZ_SEED=${process.env.FUZZ_SEED} FUZZ_RUNS=${process.env.FUZZ_RUNS} npm run fuzz`;
console.log(again);
process.argv.push("test/fuzz/properties");
await import("./test.mjs");
console.log(`To repeat this run: ${again}`);
