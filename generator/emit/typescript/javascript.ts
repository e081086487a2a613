import { createRequire } from "node:module";
import type { ts } from "ts-morph";
import type { ModuleFormat, OutputFile } from "../emitter.js";
import { uncheckedBanner } from "./source-file.js";

/** The comments that open a generated file: its banner, and what keeps linters off it. */
const heading = /^(?:(?:\/\/.*|\/\* eslint-disable \*\/)\n)*\n?/;

/** A TypeScript file as JavaScript, with its types beside it. Any other file stays as it is. */
export function asJavaScript(file: OutputFile, module: ModuleFormat): OutputFile[] {
  if (!/(?<!\.d)\.ts$/.test(file.path)) return [file];
  let source: Promise<string> | undefined;
  const part = (extension: string, compile: (body: string) => string, comments?: string): OutputFile => ({
    ...file,
    path: file.path.replace(/\.ts$/, extension),
    async render() {
      const text = await (source ??= Promise.resolve(file.render()));
      // The compiler would drop these comments with an import of types, or put its own lines above them.
      const [head = ""] = heading.exec(text) ?? [];
      return (comments ?? head) + compile(text.slice(head.length));
    },
  });
  // Under `checkJs` the compiler would read the scripts too, and miss the types that were taken out of them.
  return [part(".js", (body) => script(body, module), uncheckedBanner), part(".d.ts", declarations)];
}

/** Tells Node and bundlers how to load the `.js` files, whatever the project's own package.json says. */
export function moduleMarker(module: ModuleFormat): OutputFile {
  const type = module === "cjs" ? "commonjs" : "module";
  return { path: "package.json", inputs: null, render: () => JSON.stringify({ type }) };
}

function compiler(): typeof ts {
  return (createRequire(import.meta.url)("ts-morph") as typeof import("ts-morph")).ts;
}

function script(source: string, module: ModuleFormat): string {
  const { ModuleKind, ScriptTarget, transpileModule } = compiler();
  const compilerOptions = {
    target: ScriptTarget.ES2023,
    module: module === "cjs" ? ModuleKind.CommonJS : ModuleKind.ESNext,
    // Everything that it requires is compiled from ES modules, so it needs no helpers.
    esModuleInterop: false,
  };
  return transpileModule(source, { compilerOptions }).outputText;
}

function declarations(source: string): string {
  // The compiler keeps only doc comments, so a linter's directive goes through it as one.
  const disguised = source.replace(/^\/\/ (eslint-disable-next-line .*)$/gm, "/**$1*/");
  const { outputText } = compiler().transpileDeclaration(disguised, {});
  return outputText.replace(/^\/\*\*(eslint-disable-next-line .*)\*\/$/gm, "// $1");
}
