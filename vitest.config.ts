import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["fixtures/global-setup.ts"],
    // One more than the cores, since the tests of editors mostly wait.
    maxWorkers: availableParallelism() + 1,
    // Tests start real processes, so the limits only catch a hang.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
