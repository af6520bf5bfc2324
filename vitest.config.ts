import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = fileURLToPath(new URL("src", import.meta.url));

const unit = {
  include: ["test/**/*.test.ts", "examples/**/*.test.ts", "starter/**/*.test.ts"],
  exclude: ["test/system/**", "test/package/**", "test/releases/**"],
  testTimeout: 30_000,
  hookTimeout: 30_000,
};

export default defineConfig({
  resolve: {
    alias: [
      { find: /^typewell$/, replacement: `${source}/index.ts` },
      { find: /^typewell\/(\w+)$/, replacement: `${source}/$1/index.ts` },
    ],
  },
  test: {
    // Many tests wait for a timeout or another process, so there are more workers than cores.
    maxWorkers: availableParallelism() + 1,
    projects: [
      { extends: true, test: { name: "unit", ...unit } },
      {
        extends: true,
        test: {
          name: "no-codegen",
          ...unit,
          execArgv: ["--disallow-code-generation-from-strings"],
          setupFiles: ["test/support/no-codegen.ts"],
        },
      },
      {
        extends: true,
        test: { name: "system", include: ["test/system/**/*.test.ts"], testTimeout: 90_000, hookTimeout: 90_000 },
      },
      {
        extends: true,
        test: {
          name: "node-http",
          include: [
            "test/server/**/*.test.ts",
            "test/process/serve.test.ts",
            "test/system/{processes,reload,nginx,clients}.test.ts",
          ],
          exclude: ["test/server/fast/**"],
          env: { TEST_HTTP: "node" },
          testTimeout: 90_000,
          hookTimeout: 90_000,
        },
      },
      {
        extends: true,
        resolve: { alias: [{ find: /^(bullmq|ioredis)$/, replacement: "$1-5" }] },
        test: {
          name: "older-peers",
          include: [
            "test/system/tasks-redis.test.ts",
            "test/system/redis/{channels,connecting,outages,schedules}.test.ts",
          ],
          env: { PEER_MAJOR: "5" },
          testTimeout: 90_000,
          hookTimeout: 90_000,
        },
      },
      // Without the alias: these tests are of the built package.
      { test: { name: "releases", include: ["test/releases/*.test.ts"], testTimeout: 150_000, hookTimeout: 90_000 } },
      {
        extends: true,
        test: { name: "package", include: ["test/package/*.test.ts"], testTimeout: 300_000, hookTimeout: 300_000 },
      },
    ],
  },
});
