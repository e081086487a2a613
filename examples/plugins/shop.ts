import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { generate } from "hookspec";
import { processPlugin } from "hookspec/node";
import type { Plugin } from "hookspec/runtime";
import { definePlugin } from "../../generated/server.js";

export const sale = definePlugin({
  id: "sale",
  version: "1.0.0",
  name: "Sale",
  description: "Lowers every price, and adds up the takings.",
  capabilities: ["events.filter", "events.subscribe"],
  settings: { percent: { type: "integer", title: "Percent off", default: 50, minimum: 0, maximum: 90 } },
  hooks: {
    "product.price": async (price, ctx) => price * (1 - (await ctx.settings.get("percent")) / 100),
    // A durable action arrives at least once, so the key makes a repeat harmless.
    "order.paid": ({ amount }, ctx) => ctx.storage.collection("takings").put(ctx.idempotencyKey, { amount }),
  },
});

/** Generates the Python package into a folder, and starts shipping.py on it. Without Python, the demo goes on. */
export async function startShipping(folder: string): Promise<Plugin[]> {
  const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
  const out = resolve(folder, "generated");
  const { ok, diagnostics } = await generate({ cwd: here("../.."), out, outputs: ["python"] });
  if (!ok) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  const command = process.env["PYTHON"] ?? "python3";
  const env = { PYTHONPATH: resolve(out, "python") };
  try {
    return [await processPlugin({ command, args: [here("shipping.py")], env })];
  } catch (error) {
    const cause = String(error).trim().split("\n").at(-1);
    console.warn(`The shipping plugin is left out. See examples/README.md for what it needs.\n  ${cause}`);
    return [];
  }
}
