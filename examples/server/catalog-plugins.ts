import { createHmac, timingSafeEqual } from "node:crypto";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Hono } from "hono";
import { generate, pack } from "hookspec";
import { processPlugin } from "hookspec/node";
import type { Plugin } from "hookspec/runtime";
import { sandboxedPlugin } from "hookspec/sandbox";
import type { Host } from "../../generated/server.js";

const projectOf = (name: string): string => fileURLToPath(new URL(`../catalogs/${name}`, import.meta.url));

/** Notifier and the service that it posts to share this. It is in a public file, so it protects nothing. */
const secret = "demo-secret";

function check({ ok, diagnostics }: { ok: boolean; diagnostics: readonly { message: string }[] }): void {
  if (!ok) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
}

/** Does what the plugin's author would do with `hookspec generate` and `hookspec pack`. */
async function packed(name: string, folder: string): Promise<string> {
  const [cwd, out] = [projectOf(name), join(folder, `${name}.plugin.json`)];
  check(await generate({ cwd }));
  check(await pack({ cwd, entry: "plugin.ts", out }));
  return out;
}

/**
 * The plugins that have catalogs of their own. A plugin can require only one of the host's, so with Notifier the host
 * loads Forms itself. Otherwise it is a file to upload.
 */
export async function catalogPlugins(
  folder: string,
  withNotifier: boolean,
): Promise<{ plugins: Plugin[]; files: string[] }> {
  const forms = await packed("forms", folder);
  const audit = await sandboxedPlugin(await packed("audit-log", folder));
  if (!withNotifier) return { plugins: [audit], files: [forms] };
  const cwd = projectOf("notifier");
  check(await generate({ cwd }));
  const notifier = await processPlugin({
    command: process.env["PYTHON"] ?? "python3",
    args: [join(cwd, "notifier.py")],
    env: { PYTHONPATH: join(cwd, "generated/python") },
  });
  return { plugins: [audit, await sandboxedPlugin(forms), notifier], files: [] };
}

/** Enables Notifier for the bakery, and stands in for the service that it posts to. */
export async function notifiedService(host: Host, address: string): Promise<Hono> {
  await host.plugins.enable("notifier", { tenant: "bakery" });
  const settings = host.plugins.settings("notifier", { tenant: "bakery" });
  await settings.set("url", `${address}/service`);
  await settings.set("secret", secret);

  const signatureOf = (body: string): Buffer => createHmac("sha256", secret).update(body).digest();
  return new Hono().post("/service", async (c) => {
    const text = await c.req.text();
    const given = Buffer.from(c.req.header("x-signature") ?? "", "hex");
    if (given.length !== 32 || !timingSafeEqual(given, signatureOf(text))) return c.body(null, 401);
    const { submission, callback } = JSON.parse(text) as { submission: { id: string }; callback: string };
    if (!callback.startsWith(`${address}/plugins/`)) return c.body(null, 422);
    const body = JSON.stringify({ id: submission.id });
    await fetch(callback, {
      method: "POST",
      body,
      headers: { "x-signature": signatureOf(body).toString("hex") },
    });
    return c.body(null, 204);
  });
}
