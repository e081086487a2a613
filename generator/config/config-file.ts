import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { readDocuments, type SourceDocument } from "../catalog/parse/document.js";
import { diagnose, type Diagnostic } from "../diagnostics/diagnostics.js";
import { closest } from "../diagnostics/suggestion.js";
import { templateNames } from "../emit/docs/templates.js";
import { type OutputName, outputNames } from "../emit/output-names.js";
import type { Json } from "../model/model.js";
import { shown } from "../paths.js";
import { readGuides } from "./guides.js";
import type { Config } from "./settings.js";

/** One key of the file, and the means to complain of it. */
interface Field {
  readonly value: Json;
  /** Every key of the file, as it is written. */
  readonly siblings: Readonly<Record<string, Json | undefined>>;
  /** The value, or one item of it, as an absolute path, if it is a path at all. */
  path(item?: number): string | undefined;
  /** Reports the value, or one item of it, and gives no settings. */
  refuse(expected: string, item?: number, suggestion?: string): undefined;
  readonly diagnostics: Diagnostic[];
}

const extensions = new Map<Json, string>([
  [".js", ".js"],
  [".ts", ".ts"],
  ["none", ""],
  ["", ""],
]);

const keys: Readonly<Record<string, (field: Field) => Partial<Config> | undefined>> = {
  spec: (field) => withPath(field, (spec) => ({ spec })),
  out: (field) => withPath(field, (out) => ({ out })),
  outputs(field) {
    const expected = `a list of some of ${outputNames.join(", ")}`;
    if (!Array.isArray(field.value) || field.value.length === 0) return field.refuse(expected);
    const names: readonly Json[] = field.value;
    names.forEach((name, index) => {
      if (outputNames.includes(name as OutputName)) return;
      field.refuse(expected, index, typeof name === "string" ? closest(name, outputNames) : undefined);
    });
    return { outputs: outputNames.filter((name) => names.includes(name)) };
  },
  importExtension(field) {
    const importExtension = extensions.get(field.value);
    if (importExtension === ".ts" && field.siblings.language === "js")
      return field.refuse('.js or none, because "language" is js');
    return importExtension === undefined ? field.refuse(".js, .ts or none") : { importExtension };
  },
  language: (field) => withChoice(field, ["ts", "js"], (language) => ({ language })),
  module: (field) =>
    withChoice(field, ["esm", "cjs"], (module) =>
      module === "esm" || field.siblings.language === "js"
        ? { module }
        : field.refuse(
            'left out unless "language" is js. For TypeScript, your tsconfig.json chooses the module system',
          ),
    ),
  runtime: (field) => withChoice(field, ["hookspec", "hookspec-runtime"], (runtime) => ({ runtime })),
  mcpOutputSchemas: (field) =>
    typeof field.value === "boolean" ? { mcpOutputSchemas: field.value } : field.refuse("true or false"),
  emitters(field) {
    if (!Array.isArray(field.value)) return field.refuse("a list of paths");
    const paths = field.value.flatMap((_, item) => field.path(item) ?? []);
    return { emitters: [...new Set(paths)] };
  },
  templates: (field) =>
    withFolder(field, (templateFolder) => ({
      templateFolder,
      templates: readTemplates(templateFolder, field.diagnostics),
    })),
  guides: (field) => withFolder(field, (guideFolder) => ({ guideFolder, guides: readGuides(guideFolder) })),
  firedAt: (field) =>
    typeof field.value === "boolean" ? { firedAt: field.value } : field.refuse("true or false"),
  compatibleWith(field) {
    if (!Array.isArray(field.value)) return field.refuse("a list of paths");
    const paths = field.value.flatMap((_, item) => {
      const path = field.path(item);
      if (path === undefined || statSync(path, { throwIfNoEntry: false })?.isFile()) return path ?? [];
      return field.refuse("a list of catalog.json files that exist", item) ?? [];
    });
    return { compatibleWith: [...new Set(paths)] };
  },
  tsconfig: (field) =>
    withPath(field, (tsconfig) =>
      existsSync(tsconfig) ? { tsconfig } : field.refuse("the path of a file that exists"),
    ),
};

/** Reads and checks a configuration file. Its paths are relative to its own folder. */
export async function readConfigFile(
  file: string,
): Promise<{ settings: Partial<Config>; diagnostics: Diagnostic[] }> {
  const { documents, diagnostics: unreadable } = await readDocuments(shown(file));
  const diagnostics = [...unreadable];
  const settings: Partial<Config> = {};
  for (const document of documents)
    Object.assign(settings, ...readKeys(document, dirname(file), diagnostics));
  return { settings, diagnostics };
}

function readKeys(
  document: SourceDocument,
  root: string,
  diagnostics: Diagnostic[],
): (Partial<Config> | undefined)[] {
  const map = document.value;
  if (typeof map !== "object" || map === null || Array.isArray(map)) {
    const params = { key: "The configuration", expected: "a map of settings", suggestion: undefined };
    diagnostics.push(diagnose("config-value", params, document.locate([])));
    return [];
  }
  return Object.entries(map).map(([key, value]: [string, Json]) => {
    const refuse: Field["refuse"] = (expected, item, suggestion) => {
      const place = document.locate(item === undefined ? [key] : [key, item], "value");
      diagnostics.push(diagnose("config-value", { key: `"${key}"`, expected, suggestion }, place));
    };
    const path: Field["path"] = (item) => {
      const text = item === undefined ? value : (value as readonly Json[])[item];
      if (typeof text === "string" && /^\P{Cc}+$/u.test(text)) return resolve(root, text);
      return refuse(item === undefined ? "a path" : "a list of paths", item);
    };
    if (Object.hasOwn(keys, key))
      return keys[key]?.({ value, siblings: map as Field["siblings"], path, refuse, diagnostics });
    if (key.startsWith("x-")) return undefined;
    const known = Object.keys(keys);
    const params = { key, known, suggestion: closest(key, known) };
    diagnostics.push(diagnose("config-key", params, document.locate([key], "key")));
    return undefined;
  });
}

function withPath(
  field: Field,
  use: (path: string) => Partial<Config> | undefined,
): Partial<Config> | undefined {
  const path = field.path();
  return path === undefined ? undefined : use(path);
}

function withFolder(field: Field, use: (folder: string) => Partial<Config>): Partial<Config> | undefined {
  return withPath(field, (path) =>
    statSync(path, { throwIfNoEntry: false })?.isDirectory()
      ? use(path)
      : field.refuse("the path of a folder that exists"),
  );
}

function withChoice<const Choice extends string>(
  field: Field,
  choices: readonly Choice[],
  use: (choice: Choice) => Partial<Config> | undefined,
): Partial<Config> | undefined {
  const { value } = field;
  const choice = choices.find((each) => each === value);
  if (choice !== undefined) return use(choice);
  return field.refuse(
    choices.join(" or "),
    undefined,
    typeof value === "string" ? closest(value, choices) : undefined,
  );
}

function readTemplates(folder: string, diagnostics: Diagnostic[]): Map<string, string> {
  const templates = new Map<string, string>();
  const known: readonly string[] = templateNames;
  for (const entry of readdirSync(folder).sort()) {
    if (!entry.endsWith(".hbs") || entry.startsWith(".")) continue;
    const name = basename(entry, ".hbs");
    const file = shown(join(folder, entry));
    if (known.includes(name)) {
      templates.set(
        name,
        readFileSync(file, "utf8")
          .replace(/^\ufeff/, "")
          .replaceAll("\r\n", "\n"),
      );
    } else {
      diagnostics.push(
        diagnose("unknown-template", { name, known, suggestion: closest(name, known) }, { file }),
      );
    }
  }
  return templates;
}
