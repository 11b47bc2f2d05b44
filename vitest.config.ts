import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["fixtures/global-setup.ts"],
    // A test mostly waits for the processes that it starts.
    maxWorkers: "100%",
    // Tests start real processes, so the limits only catch a hang.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
