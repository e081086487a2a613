// With the demo running: npx tsx examples/script.ts, and the demo's --data if you gave it one.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { HookError, httpTransport } from "hookspec/client";
import { createHooksProxy } from "../generated/client.js";

const { values } = parseArgs({ options: { data: { type: "string", default: ".demo" } } });
// The demo notes there where it listens.
const url = readFileSync(join(values.data, "address"), "utf8");
const client = createHooksProxy(httpTransport({ url, token: "demo", tenant: "bakery" }));

const { matches } = await client.docs.search({ resource_id: "site", query: "loaf" });
for (const { path, line, preview } of matches) console.log(`${path}:${line}: ${preview}`);

try {
  const { path, cursor } = await client.docs.getOpenedFile({ resource_id: "site" });
  console.log(`The editor has ${path} open, with the cursor at ${cursor}.`);
} catch (error) {
  if (!(error instanceof HookError) || error.code !== "TargetNotAvailable") throw error;
  console.log("No editor is open. Open the demo's page, and run this again.");
}
