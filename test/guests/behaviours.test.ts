import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { processPlugin } from "hookspec/node";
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
