import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { Hono } from "hono";

const source = (name: string): string => fileURLToPath(new URL(`../page/${name}`, import.meta.url));

async function bundled(name: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [source(name)],
    bundle: true,
    format: "esm",
    write: false,
  });
  return outputFiles.map(({ text }) => text).join("");
}

/** The page and the applet, under a policy that allows no `eval` and no inline script. */
export async function assets(): Promise<Hono> {
  const files = [
    ["/", "text/html", await readFile(source("index.html"), "utf8")],
    ["/applet.html", "text/html", await readFile(source("applet.html"), "utf8")],
    ["/style.css", "text/css", await readFile(source("style.css"), "utf8")],
    ["/page.js", "text/javascript", await bundled("page.ts")],
    ["/applet.js", "text/javascript", await bundled("applet.ts")],
  ] as const;
  const app = new Hono();
  for (const [path, type, text] of files) {
    app.get(path, (c) =>
      c.body(text, 200, {
        "content-type": `${type}; charset=utf-8`,
        "content-security-policy": `default-src ${new URL(c.req.url).origin}; connect-src 'self'; img-src data:`,
        // A sandboxed frame's origin is opaque, so its own module is cross-origin to it.
        "access-control-allow-origin": "*",
      }),
    );
  }
  return app;
}
