import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import type { Plugin } from "hookspec/runtime";
import { webhookPlugin } from "hookspec/webhook";
import { definePlugin } from "../../generated/server.js";

export const sale = definePlugin({
  id: "sale",
  version: "1.0.0",
  description: "Halves every price, and adds up the takings.",
  capabilities: ["events.filter", "events.subscribe"],
  hooks: {
    "product.price": (price) => price / 2,
    // A durable action arrives at least once, so the key makes a repeat harmless.
    "order.paid": ({ amount }, ctx) => ctx.storage.collection("takings").put(ctx.idempotencyKey, { amount }),
  },
});

/** Starts shipping.py, and gives the plugin that posts to it. Without Python, the demo goes on without it. */
export async function startShipping(): Promise<Plugin[]> {
  const secret = `whsec_${randomBytes(32).toString("base64")}`;
  const server = spawn("python3", [fileURLToPath(new URL("shipping.py", import.meta.url))], {
    env: { ...process.env, WEBHOOK_SECRET: secret },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const [url] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]).catch(() => []);
  if (!Buffer.isBuffer(url)) {
    console.warn("python3 did not start, so the shipping plugin is left out.");
    return [];
  }
  return [
    webhookPlugin({
      id: "shipping",
      version: "1.0.0",
      description: "A webhook in Python: ships larger orders free.",
      url: url.toString().trim(),
      secret,
      capabilities: ["events.filter", "events.subscribe"],
      hooks: ["order.shipping_cost", "order.paid"],
    }),
  ];
}
