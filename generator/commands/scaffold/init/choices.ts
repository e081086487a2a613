import { join } from "node:path";
import type { Config } from "../../../config/config.js";
import { pathFrom } from "../../../paths.js";
import type { Project } from "./project.js";

/** The settings that the command line can decide. */
export type Wishes = Partial<Pick<Config, "language" | "module">>;

/** A line of the configuration that differs from the default. */
export interface Choice {
  readonly key: "language" | "module" | "out" | "importExtension" | "runtime";
  /** As it is written in the file. */
  readonly value: string;
  readonly reason: string;
  readonly settings: Partial<Config>;
}

/** The configuration that fits a project. */
export function choicesFor(project: Project, wishes: Wishes): Choice[] {
  const language = wishes.language ?? (wishes.module ? "js" : project.language) ?? "ts";
  const choices = language === "js" ? forJavaScript(project, wishes) : forTypeScript(project);
  if (!project.dependencies.has("hookspec-runtime")) return choices;
  const runtime = "hookspec-runtime";
  return [
    ...choices,
    { key: "runtime", value: runtime, reason: "The project depends on it.", settings: { runtime } },
  ];
}

/** The folder that the project's code must be in, if there is one. */
export function sourceFolderOf({ root, stack, compiler }: Project): string | undefined {
  return compiler.sourceFolder ?? (stack.name === "NestJS" ? join(root, "src") : undefined);
}

function forJavaScript(project: Project, wishes: Wishes): Choice[] {
  const asked = "You asked for it.";
  const choices: Choice[] = [
    {
      key: "language",
      value: "js",
      reason: wishes.language || wishes.module ? asked : "The project has JavaScript, and no TypeScript.",
      settings: { language: "js" },
    },
  ];
  if (wishes.module ? wishes.module === "cjs" : loadsCommonJs(project)) {
    const reason = wishes.module ? asked : 'package.json has no "type": "module".';
    choices.push({ key: "module", value: "cjs", reason, settings: { module: "cjs" } });
  }
  return choices;
}

function forTypeScript(project: Project): Choice[] {
  const choices = importExtensionFor(project);
  const folder = sourceFolderOf(project);
  if (folder === undefined) return choices;
  const out = join(folder, "generated");
  const reason = "The generated code must be compiled with your source.";
  return [{ key: "out", value: pathFrom(project.root, out), reason, settings: { out } }, ...choices];
}

function importExtensionFor(project: Project): Choice[] {
  const { stack, compiler } = project;
  const extension = (value: ".ts" | "none", reason: string): Choice[] => [
    { key: "importExtension", value, reason, settings: { importExtension: value === "none" ? "" : value } },
  ];
  if (stack.name === "Deno") return extension(".ts", "Deno imports a file by its real name.");
  if (stack.name === "Next.js")
    return extension("none", "Next.js does not look for a .ts file behind a .js import.");
  if (stack.name === "Bun" || stack.isBundled) return [];
  if (compiler.isCommonJs ?? loadsCommonJs(project))
    return extension(
      "none",
      "The project is CommonJS, where Jest and ts-node do not look for a .ts file behind a .js import.",
    );
  return compiler.allowsTsImports
    ? extension(".ts", "tsconfig.json allows .ts imports, which Node needs to run TypeScript.")
    : [];
}

function loadsCommonJs({ stack, isEsm, isEmpty }: Project): boolean {
  return !isEsm && !isEmpty && !stack.isBundled && stack.name !== "Deno";
}

/** The text of a new configuration file. */
export function configText(choices: readonly Choice[]): string {
  return choices
    .map(
      ({ key, value, reason }) =>
        `# ${reason}\n${key}: ${/^[\w./-]+$/.test(value) ? value : JSON.stringify(value)}\n`,
    )
    .join("\n");
}
