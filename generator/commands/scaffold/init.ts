import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { catalogFiles, isCatalogFile } from "../../catalog/files.js";
import { type Config, configNames, loadConfig } from "../../config/config.js";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { isObject } from "../../model/json.js";
import { pathFrom, shown } from "../../paths.js";
import { createFile } from "./new-files.js";
import {
  compilerOptions,
  hookspecRange,
  installedAt,
  type PackageManifest,
  packageName,
  typescriptTools,
} from "./package-files.js";
import { fill, specifier } from "./templates.js";

/** What `init` did. After an error it has done nothing. */
export interface Started {
  readonly diagnostics: readonly Diagnostic[];
  readonly files: readonly { readonly path: string; readonly state: "created" | "updated" | "kept" }[];
  /** The commands to run next, in the project's folder. */
  readonly next: readonly string[];
}

type Layout = Pick<Config, "spec" | "out" | "importExtension">;

const runHost = "tsx src/host.ts";

/** Starts a project in a folder. It creates only what is missing, and changes no key of a package.json but `type`. */
export async function init(folder: string): Promise<Started> {
  const root = resolve(folder);
  const manifestPath = join(root, "package.json");
  const before = existsSync(manifestPath) ? readFileSync(manifestPath, "utf8") : undefined;
  const manifest =
    before === undefined ? { name: packageName(basename(root)), private: true } : parseManifest(before);
  if (!manifest)
    return {
      diagnostics: [diagnose("bad-package-json", {}, { file: shown(manifestPath) })],
      files: [],
      next: [],
    };
  // A configuration further up belongs to another project.
  const { config, diagnostics } = configNames.some((name) => existsSync(join(root, name)))
    ? await loadConfig({ cwd: root })
    : {
        config: { spec: join(root, "spec"), out: join(root, "generated"), importExtension: ".js" },
        diagnostics: [],
      };
  if (!config) return { diagnostics, files: [], next: [] };

  const isEmpty =
    !existsSync(root) ||
    readdirSync(root).every((name) =>
      /^(\.(?!.*\.js$)|node_modules$)|\.(json|ya?ml|lock|md|tgz)$/.test(name),
    );
  const hasCatalog = existsSync(config.spec) && (await catalogFiles(config.spec)).length > 0;
  const starter = hasCatalog ? new Map<string, string | object>() : starterFiles(root, config, manifest);
  const files: Started["files"][number][] = hasCatalog ? [{ path: config.spec, state: "kept" }] : [];
  for (const [path, content] of starter)
    files.push({ path, state: (await createFile(path, content)) ? "created" : "kept" });

  const hasSample = starter.has(join(root, "src/host.ts"));
  const after = completed(manifest, { isEmpty, hasSample });
  const isChanged = JSON.stringify(after) !== JSON.stringify(manifest);
  if (before === undefined) await createFile(manifestPath, after);
  else if (isChanged) writeFileSync(manifestPath, inStyleOf(before, after));
  files.push({
    path: manifestPath,
    state: before === undefined ? "created" : isChanged ? "updated" : "kept",
  });

  const needed = ["hookspec", ...(hasSample ? Object.keys(typescriptTools) : [])];
  const generate = after.scripts?.codegen?.includes("hookspec") ? "npm run codegen" : "npx hookspec generate";
  const run = after.scripts?.start?.endsWith(runHost)
    ? ["npm start"]
    : [generate, ...(hasSample ? [`npx ${runHost}`] : [])];
  return {
    diagnostics,
    files,
    next: [...(needed.every((name) => installedAt(name, root)) ? [] : ["npm install"]), ...run],
  };
}

function starterFiles(
  root: string,
  { spec, out, importExtension }: Layout,
  manifest: PackageManifest,
): Map<string, string | object> {
  const catalog = isCatalogFile(basename(spec)) ? spec : join(spec, "hooks.yaml");
  const schema = join(
    installedAt("hookspec", root) ?? join(root, "node_modules/hookspec"),
    "catalog.schema.json",
  );
  const name =
    typeof manifest.name === "string" && manifest.name !== "" ? manifest.name : packageName(basename(root));
  const files = new Map<string, string | object>([
    [catalog, fill("starter-catalog", { name, schemaPath: pathFrom(dirname(catalog), schema) })],
  ]);

  const [host, plugin] = [join(root, "src/host.ts"), join(root, "src/tidy-plugin.ts")];
  // Each half of the sample needs the other, so a file of the user's in the place of one rules out both.
  if (existsSync(host) || existsSync(plugin)) return files;
  const from = (target: string): string => specifier(host, target, importExtension);
  const imports = {
    server: from(join(out, "server")),
    types: from(join(out, "types")),
    plugin: from(plugin.slice(0, -".ts".length)),
  };
  return files
    .set(host, fill("starter-host", imports))
    .set(plugin, fill("starter-plugin", imports))
    .set(join(root, "tsconfig.json"), {
      compilerOptions: { ...compilerOptions, noEmit: true },
      include: ["src"],
    });
}

function parseManifest(text: string): PackageManifest | undefined {
  try {
    const manifest: unknown = JSON.parse(text.replace(/^\ufeff/, ""));
    const isSound =
      isObject(manifest) &&
      ["scripts", "dependencies", "devDependencies"].every((key) => isObject(manifest[key] ?? {}));
    return isSound ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** Adds what is missing. `type` would change how existing code loads, so only a project without any gets it. */
function completed(
  manifest: PackageManifest,
  { isEmpty, hasSample }: Record<"isEmpty" | "hasSample", boolean>,
): PackageManifest {
  const has = { ...manifest.dependencies, ...manifest.devDependencies };
  const adding = (
    key: "scripts" | "dependencies" | "devDependencies",
    wanted: object,
    present: object,
  ): object => {
    const missing = Object.entries(wanted).filter(([name]) => !Object.hasOwn(present, name));
    return missing.length === 0 ? {} : { [key]: { ...manifest[key], ...Object.fromEntries(missing) } };
  };
  const scripts = {
    codegen: "hookspec generate",
    ...(hasSample && { start: `hookspec generate && ${runHost}` }),
  };
  return {
    ...manifest,
    // Since npm 11, `npm init` writes "commonjs" unasked.
    ...(isEmpty && { type: "module" }),
    ...adding("scripts", scripts, manifest.scripts ?? {}),
    ...adding("dependencies", { hookspec: hookspecRange }, has),
    ...adding("devDependencies", hasSample ? typescriptTools : {}, has),
  };
}

function inStyleOf(original: string, manifest: PackageManifest): string {
  const text = `${JSON.stringify(manifest, null, /^[ \t]+(?=")/m.exec(original)?.[0] ?? 2)}\n`;
  return original.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text;
}
