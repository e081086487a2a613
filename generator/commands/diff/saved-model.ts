import { roles } from "../../../runtime/contract/catalog/roles.js";
import { issuesOf } from "../../../runtime/validation/compiled/issues.js";
import { parseCatalog } from "../../catalog/load.js";
import type { SourceDocument } from "../../catalog/parse/document.js";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { hookKeys } from "../../model/hook-keys.js";
import { canonicalJson, isObject, stepsOf, valueAt } from "../../model/json.js";
import { kindNames, openKinds } from "../../model/kinds/index.js";
import type { Model, Schema, SchemaObject } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import { refsIn, schemasByName, schemasOf } from "../../model/schema/references.js";
import { validatorCompiler } from "../../validators/compile.js";

const knownFormat: Model["format"] = 1;

const text: Schema = { type: "string" };
const flag: Schema = { type: "boolean" };
const anySchema: Schema = { type: ["object", "boolean"] };
const listOf = (items: Schema): SchemaObject => ({ type: "array", items });
const record = (needed: Record<string, Schema>, optional: Record<string, Schema> = {}): SchemaObject => ({
  type: "object",
  required: Object.keys(needed),
  properties: { ...needed, ...optional },
});

const requirement: Schema = { anyOf: [{ const: "host" }, listOf(text)] };
const ownKeys = Object.entries(hookKeys).flatMap(([key, { schema }]) =>
  schema.$ref === undefined ? [[key, schema] as const] : [],
);
const settings = record(
  {
    permissions: record({ invoke: requirement, handle: requirement }),
    priority: { type: "number" },
    timeout: { type: "number", minimum: 0 },
    errorPolicy: { enum: ["abort", "continue"] },
  },
  { onVoid: { enum: ["keep", "error"] }, ...Object.fromEntries(ownKeys) },
);
const tool = record({
  name: text,
  portableName: text,
  readOnly: flag,
  destructive: flag,
  idempotent: flag,
  openWorld: flag,
});
const hook = record(
  { name: text, kind: { enum: kindNames }, description: text },
  {
    role: { enum: Object.keys(roles) },
    deprecated: text,
    input: anySchema,
    output: anySchema,
    metadata: anySchema,
    errors: listOf(record({ reason: text, description: text }, { data: anySchema })),
    mcp: tool,
  },
);
const modelSchema = record(
  {
    format: { const: knownFormat },
    info: record({ name: text, version: text }),
    capabilities: listOf(record({ name: text })),
    schemas: listOf(record({ name: text, schema: anySchema })),
    hooks: listOf({ allOf: [hook, settings] }),
  },
  { open: record({}, Object.fromEntries(openKinds.map((kind) => [kind, settings]))) },
);

/** Whether a document is meant as a catalog.json. A catalog says `hookspec` and has a map of hooks. */
export function isSavedModel({ value }: SourceDocument): boolean {
  return (
    isObject(value) &&
    !Object.hasOwn(value, "hookspec") &&
    (Object.hasOwn(value, "format") || Array.isArray(value.hooks))
  );
}

/** The model in a catalog.json, once it is known to be whole and of a format that this version reads. */
export async function readSavedModel(
  document: SourceDocument,
): Promise<{ model: Model | undefined; diagnostics: Diagnostic[] }> {
  const refused = (...diagnostics: Diagnostic[]): { model: undefined; diagnostics: Diagnostic[] } => ({
    model: undefined,
    diagnostics,
  });
  const format = valueAt(document.value, ["format"]);
  if (typeof format === "number" && format > knownFormat) {
    return refused(
      diagnose("newer-catalog-json", { format, known: knownFormat }, document.locate(["format"])),
    );
  }

  const validate = validatorCompiler(new Map())(modelSchema);
  if (!validate(document.value)) {
    const issues = issuesOf(validate.errors ?? []).map(({ path, message }) =>
      diagnose("damaged-catalog-json", { fault: `${path} ${message}.` }, document.locate(stepsOf(path))),
    );
    return refused(...issues);
  }

  const model = document.value as unknown as Model;
  const faults = [...repeatedNames(model), ...(await schemaFaults(model))];
  if (faults.length === 0) return { model, diagnostics: [] };
  return refused(
    ...faults.map((fault) => diagnose("damaged-catalog-json", { fault }, { file: document.file })),
  );
}

function repeatedNames(model: Model): string[] {
  return [model.hooks, model.schemas].flatMap((list) => {
    const seen = new Set<string>();
    return list.flatMap(({ name }) => (seen.size === seen.add(name).size ? [`It lists ${name} twice.`] : []));
  });
}

/** The reader checks the schemas, as those of a catalog that has nothing else. */
async function schemaFaults(model: Model): Promise<string[]> {
  const names = new Set(model.schemas.map(({ name }) => name));
  const taken = new Set([...names].map((name) => name.toLowerCase()));
  const inline = model.hooks.flatMap(schemasOf);
  const schemas = [
    ...model.schemas.map(({ name, schema }) => [name, schema] as const),
    ...inline.map((schema, index) => [claimName(`Inline${index}`, taken), schema] as const),
  ];
  const content = JSON.stringify({
    hookspec: 1,
    info: { name: "saved", version: "1.0.0" },
    schemas: Object.fromEntries(schemas),
  });
  const { model: read, diagnostics } = await parseCatalog([{ file: "catalog.json", content }]);
  const errors = diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message);
  if (!read) return errors;
  // The reader mends some spellings, such as a pointer for a name. A catalog.json has none left to mend.
  const mended = schemas.some(
    ([name, schema]) => canonicalJson(schemasByName(read).get(name)) !== canonicalJson(schema),
  );
  const dangling = schemas.flatMap(([, schema]) => [...refsIn(schema)]).some((name) => !names.has(name));
  return mended || dangling ? ["One of its schemas is not as hookspec writes them."] : [];
}
