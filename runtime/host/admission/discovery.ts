import { readFile } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { HookError } from "../../contract/hook-error.js";
import { messageOf } from "../../dispatch/failures.js";
import type { Plugin } from "../api/plugin-types.js";

interface PackageManifest {
  readonly dependencies?: object;
  readonly optionalDependencies?: object;
  readonly hookspec?: { readonly plugin?: unknown };
}

/**
 * Imports the plugins among a project's `dependencies` and `optionalDependencies`, in the order of their names. A
 * package is one if its package.json has `"hookspec": { "plugin": "./file.js" }`; that file's default export is the plugin.
 */
export async function discoverPlugins({
  cwd = process.cwd(),
}: { readonly cwd?: string | undefined } = {}): Promise<Plugin[]> {
  const root = resolve(cwd);
  const project = await manifestIn(root);
  if (!project)
    throw new HookError("InvalidPlugin", `There is no package.json in ${root} to find plugins from.`);

  const plugins: Plugin[] = [];
  for (const name of Object.keys({ ...project.dependencies, ...project.optionalDependencies }).sort()) {
    const found = await installed(name, root);
    if (found?.manifest.hookspec?.plugin !== undefined) {
      plugins.push(await imported(name, found.folder, found.manifest.hookspec.plugin));
    } else if (!found && !Object.hasOwn(project.optionalDependencies ?? {}, name)) {
      // It may be a plugin, and a host that silently lacks one lacks its gates too.
      throw new HookError(
        "InvalidPlugin",
        `The dependency ${name} is not installed. Install it, and start again.`,
      );
    }
  }
  return plugins;
}

/** Looks as Node does, but for the folder: a package's `exports` may hide its package.json. */
async function installed(
  name: string,
  from: string,
): Promise<{ folder: string; manifest: PackageManifest } | undefined> {
  const folder = join(from, "node_modules", name);
  const manifest = await manifestIn(folder);
  if (manifest) return { folder, manifest };
  return dirname(from) === from ? undefined : installed(name, dirname(from));
}

async function manifestIn(folder: string): Promise<PackageManifest | undefined> {
  const path = join(folder, "package.json");
  try {
    return JSON.parse(new TextDecoder().decode(await readFile(path))) as PackageManifest;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw new HookError("InvalidPlugin", `${path} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

async function imported(name: string, folder: string, entry: unknown): Promise<Plugin> {
  const refusal = (fault: string, cause?: unknown): HookError =>
    new HookError("InvalidPlugin", `The hookspec.plugin entry of ${name} ${fault}`, { plugin: name, cause });
  const inside = typeof entry === "string" ? relative(folder, resolve(folder, entry)) : "..";
  if (inside.split(sep)[0] === ".." || isAbsolute(inside))
    throw refusal("must be the path of a file in that package.");

  const module = (await import(pathToFileURL(join(folder, inside)).href).catch((cause: unknown) => {
    throw refusal(`cannot be imported: ${messageOf(cause)}`, cause);
  })) as { default?: Partial<Plugin> };
  if (typeof module.default?.id !== "string") throw refusal("must export a plugin as its default.");
  return module.default as Plugin;
}
