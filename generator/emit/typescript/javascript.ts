import type { ModuleFormat, OutputFile } from "../emitter.js";
import { printSource, type Source, type SourceFile } from "./source-file.js";
import type { Target } from "./transpiling.js";

/** A TypeScript file as JavaScript, with its types beside it. Any other file stays as it is. */
export function asJavaScript(file: SourceFile, module: ModuleFormat): SourceFile[] {
  const { path, inputs, format = true } = file;
  if (!/(?<!\.d)\.ts$/.test(path) || path.startsWith("docs/")) return [file];
  let code: Promise<Source["code"]> | undefined;
  const read = async (): Promise<Source["code"]> =>
    file.source ? (await file.source()).code : file.render();
  const part = (extension: string, target: Target): SourceFile => {
    const source = async (): Promise<Source> => ({ code: await (code ??= read()), target });
    const render = async (): Promise<string> => printSource(await source());
    return { path: path.replace(/\.ts$/, extension), inputs, format, source, render };
  };
  return [part(".js", module), part(".d.ts", "declarations")];
}

/** Tells Node and bundlers how to load the `.js` files, whatever the project's own package.json says. */
export function moduleMarker(module: ModuleFormat): OutputFile {
  const type = module === "cjs" ? "commonjs" : "module";
  return { path: "package.json", inputs: null, render: () => JSON.stringify({ type }) };
}
