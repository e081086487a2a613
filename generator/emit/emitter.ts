import type { EarlierCatalog } from "../../runtime/contract/catalog/definition.js";
import type { Model } from "../model/model.js";

/** One file that an emitter wants written. */
export interface OutputFile {
  /** Relative to the output folder, with `/` between its parts. */
  readonly path: string;
  /** Makes the text. It is called only if the file must be made again, so load heavy libraries inside it. */
  readonly render: () => string | Promise<string>;
  /** All that the text depends on, as JSON. While that is unchanged the file is not made again. Absent: the whole model. */
  readonly inputs?: unknown;
  /** `false` keeps Prettier off the file. */
  readonly format?: boolean;
}

/** A file of the user's that is published as it is, if it has `bytes`. */
export interface CopiedFile extends OutputFile {
  readonly bytes?: (() => Uint8Array) | undefined;
}

/** The language of the generated code. */
export type Language = "ts" | "js";

/** The module system of generated JavaScript. */
export type ModuleFormat = "esm" | "cjs";

/** A package that holds the runtime. */
export type RuntimePackage = "hookspec" | "hookspec-runtime";

/** The project's own pages. Paths are from their folder, with `/` between the parts. */
export interface Guides {
  /** In the order of their paths. */
  readonly pages: readonly { readonly path: string; readonly markdown: string }[];
  /** The images that the pages may show, each as a `data:` URL. */
  readonly images: readonly { readonly path: string; readonly url: string }[];
  /** The other files that the pages may link to, each in Base64. */
  readonly files?: readonly { readonly path: string; readonly base64: string }[];
}

/** What the user's configuration says to emitters. */
export interface EmitOptions {
  /** What ends a relative import in generated code: `.js`, `.ts` or nothing. */
  readonly importExtension: string;
  /** Default: `ts`. */
  readonly language?: Language;
  /** For the language `js`. Default: `esm`. */
  readonly module?: ModuleFormat;
  /** The package that generated code imports. Default: `hookspec`. */
  readonly runtime?: RuntimePackage;
  /** Whether MCP tools have an `outputSchema`. Default: `true`. */
  readonly mcpOutputSchemas?: boolean;
  /** The names of the built-in outputs that are being written. */
  readonly outputs?: readonly string[];
  /** A file that has `inputs` must list these there if it reads them. */
  readonly guides?: Guides;
  /** The user's Handlebars sources, by the name of the template that each replaces. */
  readonly templates: ReadonlyMap<string, string>;
  /** What `diff` found safe since each catalog under `compatibleWith`. */
  readonly compatible?: readonly EarlierCatalog[];
  /** Where each hook is fired, as `file:line`, if the docs are to say so. */
  readonly firedAt?: ReadonlyMap<string, readonly string[]>;
}

/** One output: model in, files out. */
export interface Emitter {
  readonly name: string;
  emit(model: Model, options: EmitOptions): readonly OutputFile[];
}
