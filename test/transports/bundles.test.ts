import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { bundle } from "./support/bundle.js";

it("keeps the reference catalog's client with httpTransport within 3.5 KB", async () => {
  const entry = `export { createHooksProxy } from "./generated/client.ts"; export { httpTransport } from "hookspec/client";`;
  const code = await bundle(entry, { minify: true });
  expect(code).toContain("docs.getOpenedFile");
  expect(gzipSync(code, { level: 9 }).length).toBeLessThanOrEqual(3500);
});

it.each(["client", "runtime", "features", "http", "bridge", "webhook", "search", "tools"])(
  "bundles hookspec/%s for a browser",
  async (entry) => {
    const code = await bundle(`export * from "hookspec/${entry}";`, { minify: true });
    expect(code).not.toMatch(/["']node:|\bBuffer\b|\beval\(|\bFunction\(/);
  },
);

it("would notice a Node module", async () => {
  await expect(bundle('export * from "hookspec/node";')).rejects.toThrow('Could not resolve "node:');
});
