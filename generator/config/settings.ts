import type { Guides, Language, ModuleFormat, RuntimePackage } from "../emit/emitter.js";
import type { OutputName } from "../emit/output-names.js";

/** A project's settings, with the defaults applied and every path absolute. */
export interface Config {
  /** The folder of the configuration file, or the working folder if there is none. */
  readonly root: string;
  readonly spec: string;
  readonly out: string;
  readonly outputs: readonly OutputName[];
  /** What ends a relative import in generated code. */
  readonly importExtension: string;
  readonly language: Language;
  /** The module system of generated JavaScript. */
  readonly module: ModuleFormat;
  /** The package that generated code imports. */
  readonly runtime: RuntimePackage;
  /** Whether MCP tools have an `outputSchema`. */
  readonly mcpOutputSchemas: boolean;
  /** The modules of the project's own emitters. */
  readonly emitters: readonly string[];
  /** The user's Handlebars sources, by the name of the template that each replaces. */
  readonly templates: ReadonlyMap<string, string>;
  /** The folder that they came from. */
  readonly templateFolder?: string;
  /** The project's own pages, and the folder that they came from. */
  readonly guides?: Guides;
  readonly guideFolder?: string;
  /** Whether the docs say where in the project's code each hook is fired. */
  readonly firedAt: boolean;
  /** Earlier `catalog.json` files, whose plugins a host takes if nothing that they use has broken. */
  readonly compatibleWith?: readonly string[];
  /** The TypeScript project that uses the hooks. */
  readonly tsconfig?: string;
}
