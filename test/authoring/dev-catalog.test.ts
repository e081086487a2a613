import { spawn } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { formsCatalog, pluginProject } from "../support/plugin-project.js";
import { cliPath } from "../support/project.js";

test(
  "dev serves a plugin's own calls and routes, and follows an edit to its catalog",
  { timeout: 180_000 },
  async () => {
    const project = await pluginProject(["code", "catalog"]);
    project.write({
      "forms/hookspec.config.yaml": "outputs: [code, catalog]\n",
      "forms/plugin.ts": `import { definePlugin } from "./generated/server.js";
      export default definePlugin({ id: "forms", version: "1.0.0", hooks: {
        "forms.list": () => ({ items: [] }),
        "forms.delete"() {},
        "forms.inbound": ({ params }) => ({ body: params.form }),
      } });`,
    });
    const child = spawn(process.execPath, [cliPath, "dev", "plugin.ts", "--port", "0"], {
      cwd: project.path("forms"),
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    let printed = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (printed += chunk));
    const shows = (text) => expect.poll(() => printed, { timeout: 80_000 }).toContain(text);

    await shows("Running forms");
    const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(printed);
    const post = async (path, body = "") =>
      (
        await fetch(url + path, { method: "POST", body, headers: { "content-type": "application/json" } })
      ).text();
    expect(await post("/hooks/forms.list")).toBe('{"result":{"items":[]}}');
    expect(await post("/hooks/forms.delete", '{"id":"a"}')).toBe("{}");
    expect(await post("/routes/default/forms/in/contact")).toBe("contact");

    project.write({ "forms/spec/a.yaml": `${formsCatalog}hoks: {}\n` });
    await shows("The last good edit is still running.");
    printed = "";
    project.write({ "forms/spec/a.yaml": formsCatalog.replace("/in/:form", "/take/:form") });
    await shows("Running forms");
    expect(await post("/routes/default/forms/take/contact")).toBe("contact");
  },
);
