import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { pathFrom } from "../../paths.js";

/** The parts of a package.json that scaffolds read. */
export interface PackageManifest {
  readonly name?: string;
  readonly private?: boolean;
  readonly type?: string;
  readonly scripts?: Readonly<Record<string, string>>;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
}

const own = createRequire(import.meta.url)("hookspec/package.json") as Required<PackageManifest> & {
  version: string;
};

/** The range of versions that this hookspec's output works with. */
export const hookspecRange = `^${own.version}`;

/** What a plugin accepts of its host's hookspec. Every later release runs it, and `^0.1.1` would shut out 0.2. */
export const hookspecPeerRange = `>=${own.version}`;

/** What runs and checks TypeScript on Node 20, at the versions that hookspec is tested with. */
export const typescriptTools: Readonly<Record<string, string>> = Object.fromEntries(
  ["@types/node", "tsx", "typescript"].map((name) => [name, own.devDependencies[name]!]),
);

/** What `hookspec dev` and `hookspec pack` need. */
export const sandboxTools: Readonly<Record<string, string>> = Object.fromEntries(
  ["esbuild", "quickjs-wasi"].map((name) => [name, own.devDependencies[name]!]),
);

/** The compiler options of a new project. */
export const compilerOptions = {
  target: "ES2023",
  module: "NodeNext",
  types: ["node"],
  strict: true,
  skipLibCheck: true,
};

/** A folder's name as a package's or a plugin's. */
export function packageName(folder: string): string {
  const plain = folder
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .toLowerCase();
  return (
    plain
      .replace(/[^a-z0-9]+/g, "-")
      .slice(0, 64)
      .replace(/^-|-$/g, "") || "app"
  );
}

/** The folder of an installed package, found as Node would from a folder that need not exist yet. */
export function installedAt(name: string, from: string): string | undefined {
  const folder = join(from, "node_modules", name);
  if (existsSync(folder)) return folder;
  return dirname(from) === from ? undefined : installedAt(name, dirname(from));
}

/** Where a new package in `folder` gets hookspec from: the same file as the project at `root`, or else a registry. */
export function hookspecFor(folder: string, root: string, name = "hookspec"): string {
  try {
    const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8")) as PackageManifest;
    const path = /^file:(.+)/.exec(
      manifest.dependencies?.[name] ?? manifest.devDependencies?.[name] ?? "",
    )?.[1];
    return path === undefined ? hookspecRange : `file:${pathFrom(folder, resolve(root, path))}`;
  } catch {
    return hookspecRange;
  }
}
