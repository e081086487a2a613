import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { declaredKeys } from "../../runtime/host/api/declarations.js";

test.for(["python/package/_guest/plugin.py", "rust/support/plugin/manifest.rs"])(
  "%s can declare every key that a plugin has",
  (file) => {
    const source = readFileSync(new URL(`../../generator/emit/${file}`, import.meta.url), "utf8");
    expect(declaredKeys("code").filter((key) => !source.includes(`"${key}"`))).toEqual([]);
  },
);
