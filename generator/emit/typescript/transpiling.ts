import { createRequire } from "node:module";
import type { ts } from "ts-morph";
import type { ModuleFormat } from "../emitter.js";

/** What TypeScript is turned into: a script of one module system, or its declarations. */
export type Target = ModuleFormat | "declarations";

/** Turns the body of a generated file into a script, or into its declarations. */
export function transpile(source: string, target: Target): string {
  return target === "declarations" ? declarations(source) : script(source, target);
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
