import { createRequire } from "node:module";
import { join, posix } from "node:path";
import type { Options } from "prettier";
import type { OutputFile } from "../../emit/emitter.js";
import { foldersOf } from "../write/output-path.js";

const exemptionName = ".prettierrc.json";

/** Prettier could not read the user's configuration. */
export class SettingsError extends Error {}

/**
 * Unformatted code would fail the user's `prettier --check .`, and Prettier reads no ignore file below the working
 * folder. So each folder that holds such code gets settings under which Prettier passes every file as it is.
 */
export function exemptions<Listed extends { file: OutputFile }>(files: readonly Listed[]): Listed[] {
  const unformatted = files.filter(
    ({ file }) => file.format === false && /\/.*\.[cm]?[jt]sx?$/.test(file.path),
  );
  const causes = new Map(unformatted.map((listed) => [posix.dirname(listed.file.path), listed]));
  // Prettier treats JSON as if it had the pragma, so this file exempts itself by naming another parser.
  const render = (): string => '{ "requirePragma": true, "parser": "typescript" }\n';
  return [...causes]
    .filter(([folder]) => !foldersOf(folder).some((outer) => causes.has(outer)))
    .map(([folder, cause]) => ({
      ...cause,
      file: { path: `${folder}/${exemptionName}`, render, inputs: null, format: false },
    }));
}

/**
 * The user's Prettier settings for each path: configuration, overrides and .editorconfig. They never come from an
 * exemption among `ours`, or a second run would differ from the first.
 */
export async function resolveSettings(
  root: string,
  paths: readonly string[],
  ours: Iterable<string>,
): Promise<Options[]> {
  const prettier = await import("prettier");
  await prettier.clearConfigCache();
  const exempt = new Set(
    [...ours].filter((path) => path.endsWith(`/${exemptionName}`)).map((path) => posix.dirname(path)),
  );

  async function settingsAt(path: string): Promise<Options> {
    const folder = foldersOf(path).find((each) => exempt.has(each));
    const file = join(root, folder === undefined ? path : `${posix.dirname(folder)}/${posix.basename(path)}`);
    const settings = (await prettier.resolveConfig(file, { editorconfig: true })) ?? {};
    if (!hasPlugins(settings)) return settings;
    return { ...settings, plugins: settings.plugins.map((plugin) => locatePlugin(plugin, file)) };
  }

  try {
    return await Promise.all(paths.map(settingsAt));
  } catch (cause) {
    throw new SettingsError(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}

/** A plugin is code that may read anything, so what it formats is neither cached nor sent to another thread. */
export function hasPlugins(settings: Options): settings is Options & Required<Pick<Options, "plugins">> {
  return Array.isArray(settings.plugins) && settings.plugins.length > 0;
}

/** Prettier would look for a plugin from the working folder, which need not be in the project. */
function locatePlugin<Plugin>(plugin: Plugin, from: string): Plugin | string {
  try {
    return typeof plugin === "string" ? createRequire(from).resolve(plugin) : plugin;
  } catch {
    return plugin;
  }
}
