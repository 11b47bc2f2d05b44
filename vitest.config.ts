import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["fixtures/global-setup.ts"],
    // Tests start real processes, so the limits only catch a hang.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
