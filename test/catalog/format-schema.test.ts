import { readFileSync } from "node:fs";
import { format } from "prettier";
import { expect, test } from "vitest";
import { hookKeys } from "../../generator/model/hook-keys.js";
import { kindNames, kindTraits } from "../../generator/model/kinds/index.js";

// After adding a kind or a key, `npx vitest run test/catalog/format-schema -u` brings the file up to date.
test("catalog.schema.json has the kinds and the keys of the model's tables", async () => {
  const schema = JSON.parse(readFileSync(new URL("../../catalog.schema.json", import.meta.url), "utf8"));
  const { properties } = schema.$defs.hook;
  properties.kind = {
    description: `Who runs, and what the caller gets: ${kindNames.slice(0, -1).join(", ")} or ${kindNames.at(-1)}.`,
    enum: kindNames,
    enumDescriptions: kindNames.map((kind) => kindTraits[kind].text.summary),
  };
  for (const [key, each] of Object.entries(hookKeys)) properties[key] = each.schema;
  const text = await format(JSON.stringify(schema), { parser: "json", printWidth: 110 });
  await expect(text).toMatchFileSnapshot("../../catalog.schema.json");
});
