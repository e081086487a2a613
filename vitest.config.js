import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^hookspec$/, replacement: here("generator/index.ts") },
      { find: /^hookspec\/([\w-]+)$/, replacement: `${here("runtime/")}$1.ts` },
    ],
  },
  test: {
    include: [`test/**/*.${mode === "slow" || mode === "check" ? mode : "test"}.ts`],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: 3,
  },
}));
