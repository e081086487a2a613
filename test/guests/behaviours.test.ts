import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { pack } from "hookspec";
import { processPlugin } from "hookspec/node";
import { sandboxedPlugin } from "hookspec/sandbox";
import { guestBehaviours } from "./behaviours.js";
import { probeProject } from "./probe.js";

guestBehaviours("in the host's process", async () => (await probeProject.import("probe.ts")).default);

guestBehaviours("in a process of its own", async () => {
  const guest = fileURLToPath(new URL("fixtures/stdio-guest.js", import.meta.url));
  const contents = `import probe from "./probe.js"; import { serveStdio } from ${JSON.stringify(guest)}; serveStdio(probe);`;
  const outfile = probeProject.path("main.js");
  await build({
    stdin: { contents, resolveDir: probeProject.root },
    bundle: true,
    platform: "node",
    format: "esm",
    outfile,
  });
  return processPlugin({ command: process.execPath, args: [outfile] });
});

for (const inThread of [false, true]) {
  guestBehaviours(
    `in the sandbox, ${inThread ? "in the host's thread" : "in a worker"}`,
    async () => {
      const { bytes, diagnostics } = await pack({ entry: "probe.ts", cwd: probeProject.root });
      if (!bytes) throw new Error(JSON.stringify(diagnostics));
      return sandboxedPlugin(bytes, { inThread, limits: { cpuMs: 30_000 }, allowedAddresses: ["127.0.0.1"] });
    },
    "sandbox",
  );
}
