import { statSync } from "node:fs";
import { relative } from "node:path";
import { catalogFiles, isCatalogFile } from "../../catalog/files.js";
import { type CatalogCache, parseCatalog } from "../../catalog/load.js";
import { readContent } from "../../catalog/parse/document.js";
import type { Config } from "../../config/config.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import { decode, SourceText } from "../../diagnostics/source-text.js";
import { compareText } from "../../model/json.js";
import type { Model } from "../../model/model.js";
import { isWithin } from "../../paths.js";
import { type FileIndex, indexFile } from "./file-index.js";

/** The text of the files that the editor has open, by path. */
export type Buffers = ReadonlyMap<string, { getText(): string }>;

/** Whether a file belongs to the catalog at a path. */
export function isPartOf(spec: string, file: string): boolean {
  return spec === file || (isWithin(spec, file) && isCatalogFile(relative(spec, file)));
}

/** A catalog that is being edited: the editor's text where it has one, and otherwise the disk's. */
export class OpenCatalog {
  config: Config;
  /** The catalogs that it extended when it last had no errors. */
  extended: readonly Model[] = [];
  readonly #buffers: Buffers;
  readonly #cache: CatalogCache = { files: new Map(), examples: new Set() };
  readonly #saved = new Map<string, { readonly stamp: string; readonly text: string | Diagnostic }>();
  readonly #indexes = new Map<string, { readonly text: string; readonly index: FileIndex }>();
  /** What only a pass over all hooks' outputs shows. It is too slow for a keystroke, so it waits for a save. */
  #outputWarnings: readonly Diagnostic[] = [];

  constructor(config: Config, buffers: Buffers) {
    this.config = config;
    this.#buffers = buffers;
  }

  /** What `lint` would say. A diagnostic that has no place is given the first file. */
  async diagnostics(isThorough: boolean): Promise<Diagnostic[]> {
    const { texts, failures } = await this.#read();
    const sources = [...texts].map(([file, content]) => ({ file, content }));
    // Its names would all seem undefined.
    if (failures.length > 0 || sources.length === 0) return failures;
    const { model, diagnostics } = await parseCatalog(sources, { cache: this.#cache });
    if (!model) return diagnostics;
    this.extended = model.extends ?? [];
    if (isThorough) {
      const { toolListWarnings } = await import("../../output/tool-list-size.js");
      this.#outputWarnings = toolListWarnings(model, this.config);
    }
    return [...diagnostics, ...this.#outputWarnings.map((each) => ({ file: sources[0]!.file, ...each }))];
  }

  /** The names in each file. */
  async indexes(): Promise<Map<string, FileIndex>> {
    const { texts } = await this.#read();
    for (const file of this.#indexes.keys()) if (!texts.has(file)) this.#indexes.delete(file);
    for (const [file, text] of texts)
      if (this.#indexes.get(file)?.text !== text)
        this.#indexes.set(file, { text, index: indexFile(file, text) });
    return new Map([...texts.keys()].map((file) => [file, this.#indexes.get(file)!.index]));
  }

  async #read(): Promise<{ texts: Map<string, string>; failures: Diagnostic[] }> {
    const { spec } = this.config;
    const onDisk = await catalogFiles(spec).catch(() => []);
    const unsaved = [...this.#buffers.keys()].filter((file) => isPartOf(spec, file)).sort(compareText);
    const texts = new Map<string, string>();
    const failures: Diagnostic[] = [];
    for (const file of new Set([...onDisk, ...unsaved])) {
      const text = this.#buffers.get(file)?.getText() ?? (await this.#savedText(file));
      if (typeof text === "string") texts.set(file, text);
      else failures.push(text);
    }
    return { texts, failures };
  }

  /** Not every editor tells of changes on disk, so each file is looked at. */
  async #savedText(file: string): Promise<string | Diagnostic> {
    const stamp = stampOf(file);
    const known = this.#saved.get(file);
    if (known?.stamp === stamp) return known.text;
    const content = await readContent(file);
    const decoded = content instanceof Uint8Array ? decode(file, content) : content;
    const text = decoded instanceof SourceText ? decoded.text : decoded;
    this.#saved.set(file, { stamp, text });
    return text;
  }
}

function stampOf(file: string): string {
  try {
    const { ctimeMs, size, ino } = statSync(file);
    return `${ctimeMs} ${size} ${ino}`;
  } catch {
    return "";
  }
}
