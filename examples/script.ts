// With the demo running: npx tsx examples/script.ts [address]
import { HookError, httpTransport } from "hookspec/client";
import { createHooksProxy } from "../generated/client.js";

const url = process.argv[2] ?? "http://127.0.0.1:4400";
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
