import { basename, extname, resolve } from "node:path";
import { type Parsed, readContent } from "../../../catalog/parse/document.js";
import { diagnose, type Diagnostic, type Place } from "../../../diagnostics/diagnostics.js";
import { decode, SourceText } from "../../../diagnostics/source-text.js";
import { isObject, type JsonObject, valueAt } from "../../../model/json.js";
import type { Json } from "../../../model/model.js";
import { pascalCase } from "../../../model/names.js";
import { inAscii } from "../names.js";
import type { Selection } from "../selection.js";
import { joinExports } from "./definitions.js";
import { jsonSchemaOf, type LibrarySchema, type Standard, unmarkedLosses } from "./libraries.js";
import { mark, type Open } from "./library-losses.js";

/** What to do about a library's schema that gives no JSON Schema. */
const advice = new Map([
  ["zod", "Use zod 4.2 or later, and import from `zod` itself, not from `zod/mini` or `zod/v3`."],
  ["valibot", "Install @valibot/to-json-schema beside the module."],
]);

/** Whether a file is code to run, rather than YAML or JSON. */
export function isModule(file: string): boolean {
  return /\.[cm]?[jt]s$/i.test(file);
}

/** Runs a module, and gives the schemas that it exports as the `$defs` of one document. */
export async function readModule(file: string, selection: Selection): Promise<Parsed> {
  const content = await readContent(file);
  const source = content instanceof Uint8Array ? decode(file, content) : content;
  if (!(source instanceof SourceText)) return { documents: [], diagnostics: [source] };
  const diagnostics: Diagnostic[] = [];
  const refuse = (reason: string, help: string, name?: string): Parsed => {
    diagnostics.push(diagnose("import-refused", { reason, help }, placeOf(name, source)));
    return { documents: [], diagnostics };
  };

  let exports: Map<string, LibrarySchema>;
  try {
    exports = await run(file, source.text);
  } catch (error) {
    return refuse(
      `The module failed when it was run: ${firstLine(error)}`,
      "An import runs it, with all that it imports. Install those packages, or move the schemas to a module of their own.",
    );
  }
  if (exports.size === 0)
    return refuse("The module exports no schema.", "Export each zod, ArkType or Valibot schema by name.");

  const converted = new Map<string, JsonObject>();
  for (const [name, exported] of exports) {
    const { vendor } = exported.standard;
    const isTaken = selection.takes(name);
    try {
      const schema = jsonSchemaOf(exported.standard);
      const help = advice.get(vendor) ?? "Its library must implement Standard JSON Schema.";
      if (schema) converted.set(name, schema);
      else if (isTaken) refuse(`${name} is a ${vendor} schema that gives no JSON Schema.`, help, name);
    } catch (error) {
      if (isTaken)
        refuse(
          `${name} has no JSON Schema: ${firstLine(error)}`,
          "Change it, or leave it out with --exclude.",
          name,
        );
    }
  }
  const definitions = joinExports(converted, (name) => selection.takes(name));
  // Only now, since a marked schema would not be recognized inside the others.
  for (const [name, { schema }] of definitions) {
    const exported = exports.get(name);
    if (exported && isObject(schema)) for (const loss of unmarkedLosses(exported)) mark(schema as Open, loss);
  }
  const value = {
    $defs: Object.fromEntries([...definitions].map(([name, { schema }]) => [name, schema as Json])),
  };
  const document = {
    file,
    value,
    locate: ([, name]: readonly unknown[]) => placeOf(definitions.get(name as string)?.origin, source),
    textAt: (path: readonly (string | number)[]) => JSON.stringify(valueAt(value, path)),
  };
  return { documents: [document], diagnostics };
}

/** A module's schemas by name. Its default export is named after the file, or is an object of schemas. */
async function run(file: string, text: string): Promise<Map<string, LibrarySchema>> {
  const { createJiti } = await import("jiti");
  const filename = resolve(file);
  const jiti = createJiti(filename, {
    fsCache: false,
    moduleCache: false,
    interopDefault: false,
    tsconfigPaths: true,
  });
  const exported: unknown = await jiti.evalModule(text, { filename, async: true, forceTranspile: true });
  const { default: main, ...named } =
    isObject(exported) && !standardOf(exported) ? exported : { default: exported };
  const all = Object.entries<unknown>({ ...(isObject(main) && !standardOf(main) && main), ...named });
  if (!all.some(([, value]) => value === main))
    all.push([pascalCase(inAscii(basename(file, extname(file)))) || "Schema", main]);

  const schemas = new Map<string, LibrarySchema>();
  for (const [name, value] of all) {
    let standard = standardOf(value);
    // Valibot keeps its converter in a package of its own.
    if (standard?.vendor === "valibot" && !standard.jsonSchema) {
      type Converter = { toStandardJsonSchema?(schema: unknown): unknown } | undefined;
      const converter = await jiti.import<Converter>("@valibot/to-json-schema", { try: true });
      standard = standardOf(converter?.toStandardJsonSchema?.(value)) ?? standard;
    }
    if (standard) schemas.set(name, { schema: value, standard });
  }
  return schemas;
}

function standardOf(value: unknown): Standard | undefined {
  const standard: unknown = Object(value) === value ? Reflect.get(value as object, "~standard") : undefined;
  return isObject(standard) && typeof standard["vendor"] === "string"
    ? (standard as unknown as Standard)
    : undefined;
}

/** Where an export is declared, as far as the text shows. */
function placeOf(name: string | undefined, source: SourceText): Place {
  const declarations = [...source.text.matchAll(/(?<=\b(?:const|let|var) +)[\p{ID_Continue}$]+/gu)];
  const found = declarations.find(([word]) => word === name);
  return found ? source.place(found.index, found.index + found[0].length) : source.place(0);
}

function firstLine(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).trim().split("\n", 1)[0] as string;
}
