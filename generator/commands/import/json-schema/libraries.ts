import type { JsonObject } from "../../../model/json.js";
import type { Rule } from "../schema/keywords.js";
import type { SourceNode } from "../source/source-node.js";

/** The part of Standard Schema and Standard JSON Schema that an import needs. */
export interface Standard {
  readonly vendor: string;
  readonly jsonSchema?: {
    input(options: { target: string; libraryOptions?: object | undefined }): JsonObject;
  };
}

type Open = Record<string, unknown>;

const wider = "The schema accepts more than it did. Check the rule in a handler.";

/** What a library's schema can do and JSON Schema cannot, with the way to report each. */
const losses = {
  refinement: (at) => at.lose("a `refine`, `narrow` or `check`, which is code", wider),
  flags: (at) => at.lose("a regular expression that has flags, which a `pattern` cannot have", wider),
  type: (at) =>
    at.lose(
      "a type that JSON does not have",
      "Any value is accepted there. Give it a schema in the catalog.",
    ),
  transform: (at) =>
    at.lose(
      "a step that changes a value, such as `transform`, `trim` or `coerce`",
      "A catalog only checks. A value must fit as it is sent, and handlers get it unchanged.",
    ),
  date: (at) =>
    at.findings.change("A `Date` became its ISO text", "Hooks carry JSON, so handlers get a string.", at),
} satisfies Record<string, (at: SourceNode) => void>;

/** The converters below leave this keyword where they lose something, so that it is reported with the rest. */
const lostKeyword = "~lost";

function mark(schema: Open, loss: keyof typeof losses): Open {
  return Object.assign(schema, {
    [lostKeyword]: [...((schema[lostKeyword] as string[] | undefined) ?? []), loss],
  });
}

const asDate = (schema: Open): Open =>
  mark(Object.assign(schema, { type: "string", format: "date-time" }), "date");
const changesMatching = (flags = ""): boolean => /[imsv]/.test(flags);

/** Reads the keywords whose meaning is another in a module's schemas. */
export const lossKeywords: ReadonlyMap<string, Rule> = new Map<string, Rule>([
  [
    lostKeyword,
    (node, conversion) => {
      for (const loss of node.value as (keyof typeof losses)[]) losses[loss](node);
      conversion.lose("rule");
    },
  ],
  [
    "default",
    (node, { result }) => {
      if (node.value !== undefined) result.default = node.value;
      node.findings.change(
        "A `default` is no longer filled in",
        "In a catalog it is documentation. Handlers must apply it.",
        node,
      );
    },
  ],
]);

/** What zod documents for the authors of libraries. */
interface ZodPart {
  readonly _zod: {
    readonly def: {
      readonly type?: string;
      readonly check?: string;
      readonly coerce?: boolean;
      readonly format?: string;
      readonly pattern?: RegExp;
      readonly checks?: readonly ZodPart[];
    };
  };
}

const notInJson = /^(?:bigint|symbol|undefined|void|map|set|nan|custom|function)$/;

function overrideZod({ zodSchema, jsonSchema }: { zodSchema: ZodPart; jsonSchema: Open }): void {
  const { def } = zodSchema["_zod"];
  const checks = [def, ...(def.checks ?? []).map((check) => check["_zod"].def)];
  if (def.type === "date") asDate(jsonSchema);
  else if (notInJson.test(def.type ?? "")) mark(jsonSchema, "type");
  else if (checks.some(({ check }) => check === "custom")) mark(jsonSchema, "refinement");
  if (
    def.coerce ||
    /^(?:pipe|catch|transform)$/.test(def.type ?? "") ||
    checks.some(({ check }) => check === "overwrite")
  )
    mark(jsonSchema, "transform");
  // zod writes a pattern without its flags, and that would refuse values which the schema takes.
  const flagged = checks.flatMap(({ pattern }) => (changesMatching(pattern?.flags) ? [pattern?.source] : []));
  if (flagged.length === 0) return;
  const keeps = (part: Open): boolean => !flagged.includes(part["pattern"] as string);
  if (!keeps(jsonSchema)) delete jsonSchema["pattern"];
  if (Array.isArray(jsonSchema["allOf"]))
    jsonSchema["allOf"] = [{}, ...(jsonSchema["allOf"] as Open[]).filter(keeps)];
  mark(jsonSchema, "flags");
}

function arkTypeFallback({ code, base }: { code: string; base: Open }): Open {
  if (code === "date") return asDate({ ...base });
  if (code === "morph") return mark({ ...base }, "transform");
  return mark({ ...base }, /^(?:predicate|patternIntersection)$/.test(code) ? "refinement" : "type");
}

interface ValibotContext {
  readonly jsonSchema: Open;
  readonly errors: readonly string[] | undefined;
  readonly valibotSchema: { readonly type: string };
  readonly valibotAction: { readonly kind: string; readonly type: string };
}

function overrideValibotSchema({ valibotSchema, jsonSchema, errors }: ValibotContext): Open | undefined {
  if (valibotSchema.type === "date") return asDate({ ...jsonSchema });
  return errors && mark({ ...jsonSchema }, "type");
}

function overrideValibotAction({
  valibotAction: { kind, type },
  jsonSchema,
  errors,
}: ValibotContext): Open | undefined {
  if (!errors) return undefined;
  if (type !== "regex")
    return mark({ ...jsonSchema }, kind === "transformation" ? "transform" : "refinement");
  const { pattern: _pattern, ...rest } = jsonSchema;
  return mark(rest, "flags");
}

/** By `vendor`, the options that make a converter go on where it would throw, and tell what it leaves out. */
const libraryOptions = new Map<string, object>([
  ["zod", { unrepresentable: "any", override: overrideZod }],
  ["arktype", { fallback: arkTypeFallback }],
  ["valibot", { overrideSchema: overrideValibotSchema, overrideAction: overrideValibotAction }],
]);

/** The JSON Schema of the values that a schema takes, if its library can give one. It throws what the library does. */
export function jsonSchemaOf({ vendor, jsonSchema }: Standard): JsonObject | undefined {
  const schema = jsonSchema?.input({ target: "draft-2020-12", libraryOptions: libraryOptions.get(vendor) });
  return schema && (JSON.parse(JSON.stringify(schema)) as JsonObject);
}
