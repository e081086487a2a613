import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isCatalogFile } from "../../../catalog/files.js";
import type { Config } from "../../../config/config.js";
import { pathFrom } from "../../../paths.js";
import { compilerOptions, installedAt } from "../package-files.js";
import { dialectOf, fill, specifier } from "../templates.js";
import { sourceFolderOf } from "./choices.js";
import type { Project } from "./project.js";

/** A catalog, and code that uses it. */
export interface Starter {
  readonly files: ReadonlyMap<string, string | object>;
  /** The host's file. Absent if the user has a file in its place. */
  readonly host?: string;
}

/** The first files of a project that has no catalog. */
export function starterFor(project: Project, config: Config, name: string): Starter {
  const { root, stack } = project;
  const { spec, out, language, runtime } = config;
  const catalog = isCatalogFile(basename(spec)) ? spec : join(spec, "hooks.yaml");
  const hookspec = installedAt("hookspec", root) ?? join(root, "node_modules/hookspec");
  const schemaPath = pathFrom(dirname(catalog), join(hookspec, "catalog.schema.json"));
  const files = new Map<string, string | object>([[catalog, fill("starter-catalog", { name, schemaPath })]]);

  const folder = sampleFolder(project);
  const extension = sampleExtension(project, config);
  const [host, plugin] = [join(folder, `host${extension}`), join(folder, `tidy-plugin${extension}`)];
  // Each half of the sample needs the other, so a file of the user's in the place of one rules out both.
  if (existsSync(host) || existsSync(plugin)) return { files };

  const own = (name: string): string => `./${name}${language === "js" ? extension : config.importExtension}`;
  const context = {
    ...dialectOf(host, config),
    isScript: stack.runner !== undefined,
    isNext: stack.name === "Next.js",
    isNest: stack.name === "NestJS",
    isWorkers: stack.name === "Cloudflare Workers",
    runtime,
    server: specifier(host, join(out, "server"), config.importExtension),
    types: specifier(host, join(out, "types"), config.importExtension),
    plugin: own("tidy-plugin"),
    host: own("host"),
  };
  files.set(host, fill("starter-host", context)).set(plugin, fill("starter-plugin", context));
  if (language === "ts" && stack.name === "NestJS")
    files.set(join(folder, "hooks.module.ts"), fill("starter-nest-module", context));
  if (language === "ts" && stack.name === "Node")
    files.set(join(root, "tsconfig.json"), {
      compilerOptions: { ...compilerOptions, noEmit: true },
      include: ["src"],
    });
  return { files, host };
}

function sampleFolder(project: Project): string {
  const src = join(project.root, "src");
  if (project.stack.name === "Next.js") return join(existsSync(src) ? src : project.root, "lib");
  return sourceFolderOf(project) ?? src;
}

function sampleExtension({ stack, isEsm, isEmpty }: Project, { language, module }: Config): string {
  if (language === "ts") return ".ts";
  if (module === "cjs") return isEsm || stack.name === "Deno" ? ".cjs" : ".js";
  return isEsm || isEmpty || stack.isBundled ? ".js" : ".mjs";
}
