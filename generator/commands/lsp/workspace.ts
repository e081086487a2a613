import { basename, dirname, resolve } from "node:path";
import { type Config, defaultConfig, findConfig, loadConfig } from "../../config/config.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import { type Buffers, isPartOf, OpenCatalog } from "./open-catalog.js";

type Loaded = Awaited<ReturnType<typeof loadConfig>>;

/** The catalogs that the editor's files belong to. */
export class Workspace {
  readonly #buffers: Buffers;
  readonly #spec: string | undefined;
  readonly #catalogs = new Map<string, OpenCatalog>();
  /** By the path of the configuration file. */
  readonly #configs = new Map<string, Promise<Loaded>>();

  /** `spec` is a catalog that no configuration names. */
  constructor(buffers: Buffers, spec: string | undefined) {
    this.#buffers = buffers;
    this.#spec = spec && resolve(spec);
  }

  /** Has the configuration files read again. */
  forgetConfigs(): void {
    this.#configs.clear();
  }

  /** What `lint` would say of the catalogs that have an open file, and of their configurations. */
  async diagnostics(isThorough: boolean): Promise<Diagnostic[]> {
    const open = new Set(await Promise.all(Array.from(this.#buffers.keys(), (file) => this.catalogOf(file))));
    const found = (await Promise.all(this.#configs.values())).flatMap(({ diagnostics }) => diagnostics);
    for (const [spec, catalog] of this.#catalogs) {
      if (open.has(catalog)) found.push(...(await catalog.diagnostics(isThorough)));
      else this.#catalogs.delete(spec);
    }
    return found;
  }

  /** The catalog of a file. Editors send every YAML file, and most belong to none. */
  async catalogOf(file: string): Promise<OpenCatalog | undefined> {
    const configured = await this.#configFor(file);
    const hasHeader = /^hookspec *: *1\b/m.test(this.#buffers.get(file)?.getText() ?? "");
    const spec = [
      this.#spec,
      configured?.spec,
      configured ? undefined : specFolderOf(file),
      hasHeader ? file : undefined,
    ].find((each) => each !== undefined && isPartOf(each, file));
    if (spec === undefined) return undefined;
    const config = { ...(configured ?? defaultConfig(dirname(spec))), spec };
    const catalog = this.#catalogs.get(spec) ?? new OpenCatalog(config, this.#buffers);
    this.#catalogs.set(spec, Object.assign(catalog, { config }));
    return catalog;
  }

  async #configFor(file: string): Promise<Config | undefined> {
    const path = findConfig(dirname(file));
    if (path === undefined) return undefined;
    if (!this.#configs.has(path)) this.#configs.set(path, loadConfig({ cwd: dirname(path) }));
    return (await this.#configs.get(path)!).config;
  }
}

/** Without a configuration, a catalog is a folder named `spec`. */
function specFolderOf(file: string): string | undefined {
  const folder = dirname(file);
  if (basename(folder) === "spec") return folder;
  return folder === file ? undefined : specFolderOf(folder);
}
