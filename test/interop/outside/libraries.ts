// Runs the samples of docs/libraries.md with the real libraries.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { repository } from "../../package/tutorial.js";
import { describeInBrowser, launchBrowser } from "../../support/browser.js";
import { samplesIn } from "../../support/samples.js";

const fixtures = new URL("fixtures/", import.meta.url);
const compilerOptions = {
  target: "ES2023",
  module: "NodeNext",
  jsx: "react-jsx",
  types: [],
  strict: true,
  skipLibCheck: true,
  rootDir: ".",
};

export function describeLibraries(projectOf, settings: string, runtime: string) {
  describe("libraries", () => {
    const files = { "tsconfig.json": { compilerOptions, include: ["src"] } };
    for (const { file, text } of samplesIn(join(repository, "docs/libraries.md")))
      files[file!] = text.replaceAll('from "hookspec/', `from "${runtime}/`);
    files["hookspec.config.yaml"] += `${settings}\nruntime: ${runtime}`;
    for (const name of readdirSync(fixtures))
      files[`src/${name}`] = readFileSync(new URL(name, fixtures), "utf8");
    const project = projectOf(files);

    let compiled;
    beforeAll(async () => {
      const { code, output } = await project.run("hookspec", "generate");
      if (code !== 0) throw new Error(output);
      compiled = await project.run("tsc");
    }, 300_000);

    /** What a fixture prints. */
    async function reportOf(name: string) {
      const { code, output } = await project.node(`src/${name}.js`);
      if (code !== 0) throw new Error(output);
      return JSON.parse(output);
    }
    const post = { id: expect.any(String), title: "Hello" };
    const tooShort = { message: "must have at least 3 characters", path: ["title"] };

    test("the samples compile, and each library infers the catalog's types", () => {
      expect(compiled).toEqual({ code: 0, output: "" });
    });

    test("tRPC validates inputs and outputs", async () => {
      expect(await reportOf("use-trpc")).toEqual({
        created: post,
        refused: { code: "BAD_REQUEST", message: tooShort.message },
        wrongOutput: "Output validation failed",
      });
    });

    test("Hono validates a body", async () => {
      expect(await reportOf("use-hono")).toMatchObject([
        { status: 200, body: post },
        { status: 400, body: { error: [tooShort] } },
      ]);
    });

    test("the AI SDK offers the caller's tools, refuses bad arguments and runs good ones", async () => {
      const offered = { required: ["title"], properties: { title: { minLength: 3 } } };
      const refused = { type: "error-text", value: expect.stringContaining(tooShort.message) };
      expect(await reportOf("use-ai")).toMatchObject({
        hooks: {
          tools: [{ name: "posts_create", description: "Create a post.", inputSchema: offered }],
          results: [refused, { type: "json", value: post }],
        },
        own: {
          tools: [{ name: "preview", inputSchema: offered }],
          results: [refused, { type: "text", value: "# Hello" }],
        },
      });
    });

    test("a schema works with no library", async () => {
      expect(await reportOf("use-plain")).toMatchObject({
        issues: [{ message: "is required", path: ["title"] }],
        schema: { $ref: "#/$defs/Draft", $defs: { Draft: { required: ["title"] } } },
      });
    });

    describeInBrowser("react-hook-form", () => {
      test("shows each issue at its field, and submits a valid draft", async () => {
        const entryPoints = [project.path("src/use-form.js")];
        const { outputFiles } = await build({ entryPoints, bundle: true, write: false });
        const browser = await launchBrowser();
        onTestFinished(() => browser.close());
        const page = await browser.newPage();
        await page.addScriptTag({ content: outputFiles[0]!.text });
        async function save(title, tag) {
          await page.getByLabel("Title").fill(title);
          await page.getByLabel("Tag").fill(tag);
          await page.getByRole("button").click();
        }
        const patiently = { timeout: 30_000 };

        await save("Hi", "far too long a tag");
        await expect
          .poll(() => page.getByRole("alert").allTextContents(), patiently)
          .toEqual([`The title ${tooShort.message}.`, "The tag must have at most 10 characters."]);
        await save("Hello", "news");
        await expect.poll(() => page.title(), patiently).toBe('{"title":"Hello","tags":["news"]}');
      });
    });
  });
}
