import type { JsonObject } from "../../../model/json.js";
import { type Loss, mark, type Open } from "./library-losses.js";

/** The part of Standard Schema and Standard JSON Schema that an import needs. */
export interface Standard {
  readonly vendor: string;
  readonly jsonSchema?: {
    input(options: { target: string; libraryOptions?: object | undefined }): JsonObject;
  };
}

/** A schema as a module exports it. */
export interface LibrarySchema {
  readonly schema: unknown;
  readonly standard: Standard;
}

const asDate = (schema: Open): Open =>
  mark(Object.assign(schema, { type: "string", format: "date-time" }), "date");
const changesMatching = (flags = ""): boolean => /[imsv]/.test(flags);

/** What zod documents for the authors of libraries. */
interface ZodPart {
  readonly _zod: { readonly def: ZodDefinition };
}

interface ZodDefinition {
  readonly type?: string;
  readonly check?: string;
  readonly coerce?: boolean;
  readonly normalize?: boolean;
  readonly format?: string;
  readonly pattern?: RegExp;
  readonly protocol?: RegExp;
  readonly hostname?: RegExp;
  readonly in?: ZodPart;
  readonly out?: ZodPart;
  readonly checks?: readonly ZodPart[];
}

/** The types whose JSON Schema says what they take, apart from their checks. Any other is reported. */
const convertedTypes = new Set(
  `any array boolean catch date default enum intersection lazy literal never nonoptional null nullable number object
  optional pipe prefault readonly record string template_literal transform tuple union unknown`.split(/\s+/),
);
const notInJson = /^(?:bigint|symbol|undefined|void|map|set|nan|custom|function|file|promise)$/;
const checksWithKeywords =
  /^(?:(?:greater|less)_than|multiple_of|number_format|(?:min|max)_length|length_equals|describe|meta)$/;
/** These have a pattern, and also a check digit. */
const checksummed = /^(?:credit_card|iban)$/;

/** What is lost of one of zod's checks. One that is not known to be kept counts as lost. */
function lossOf(
  { check, format = "", pattern, protocol, hostname }: ZodDefinition,
  type?: string,
): Loss | undefined {
  if (check === undefined || check === "overwrite") return undefined;
  if (check === "custom") return "refinement";
  if (type === "date" && check.endsWith("_than")) return "rule";
  if (check !== "string_format") return checksWithKeywords.test(check) ? undefined : "rule";
  if (format === "url") return protocol || hostname ? "address" : undefined;
  return pattern && !checksummed.test(format) ? undefined : "rule";
}

function overrideZod({ zodSchema, jsonSchema }: { zodSchema: ZodPart; jsonSchema: Open }): void {
  const { def } = zodSchema["_zod"];
  if (!convertedTypes.has(def.type ?? "")) {
    // What zod writes for one may be wrong for its input: `z.success` takes no boolean, but gives one.
    for (const keyword of Object.keys(jsonSchema)) if (keyword !== "description") delete jsonSchema[keyword];
    mark(jsonSchema, notInJson.test(def.type ?? "") ? "type" : "rule");
    return;
  }
  const checks = [def, ...(def.checks ?? []).map((check) => check["_zod"].def)];
  if (def.type === "date") asDate(jsonSchema);
  for (const check of checks) {
    const loss = lossOf(check, def.type);
    if (loss) mark(jsonSchema, loss);
  }
  // A pipe is converted as its first side, or as the other one if the first is a `transform`.
  if (def.type === "pipe")
    mark(
      jsonSchema,
      [def.in, def.out].some((side) => side?.["_zod"].def.type === "transform") ? "transform" : "pipe",
    );
  if (
    def.coerce ||
    /^(?:catch|transform)$/.test(def.type ?? "") ||
    checks.some(({ check, normalize }) => check === "overwrite" || normalize)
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

/** The predicates that ArkType's converter has said it cannot write. It passes over some others in silence. */
const reportedPredicates = new WeakSet<object>();
/** The predicates that become a `format` that means the same. */
const keptPredicates = /^(?:isParsableUrl|isRegexPattern)$/;

function arkTypeLosses(schema: unknown): Loss[] {
  type Node = { readonly predicate: { readonly name: string } };
  const select = (kind: string): Node[] => (schema as { select?(kind: string): Node[] }).select?.(kind) ?? [];
  const isLost = ({ predicate }: Node): boolean =>
    !reportedPredicates.has(predicate) && !keptPredicates.test(predicate.name);
  return [
    ...(select("morph").length > 0 ? ["pipe" as const] : []),
    ...(select("predicate").some(isLost) ? ["rule" as const] : []),
  ];
}

function arkTypeFallback({
  predicate,
  code,
  base,
  after,
  before,
}: {
  predicate?: object;
  code: string;
  base: Open;
  after?: Date;
  before?: Date;
}): Open {
  if (predicate) reportedPredicates.add(predicate);
  if (code === "date") return (after ?? before) ? mark(asDate({ ...base }), "rule") : asDate({ ...base });
  if (code === "morph") return mark({ ...base }, "pipe");
  return mark({ ...base }, /^(?:predicate|patternIntersection)$/.test(code) ? "refinement" : "type");
}

interface ValibotContext {
  readonly jsonSchema: Open;
  readonly errors: readonly string[] | undefined;
  readonly valibotSchema: { readonly type: string; readonly getter?: object };
  readonly getterMap?: ReadonlyMap<object, unknown>;
  readonly valibotAction: { readonly kind: string; readonly type: string };
}

/** What the converter got from each `lazy`. Asking again would give new steps, which it has never seen. */
const lazyTargets = new WeakMap<object, unknown>();

function overrideValibotSchema({
  valibotSchema,
  jsonSchema,
  errors,
  getterMap,
}: ValibotContext): Open | undefined {
  if (valibotSchema.getter) lazyTargets.set(valibotSchema, getterMap?.get(valibotSchema.getter));
  if (valibotSchema.type === "date") return asDate({ ...jsonSchema });
  return errors && mark({ ...jsonSchema }, "type");
}

/** The steps of Valibot's pipes that its converter has looked at. */
const converted = new WeakSet<object>();

function overrideValibotAction({ valibotAction, jsonSchema, errors }: ValibotContext): Open | undefined {
  const { kind, type } = valibotAction;
  converted.add(valibotAction);
  if (!errors) return undefined;
  if (type !== "regex")
    return mark({ ...jsonSchema }, kind === "transformation" ? "transform" : "refinement");
  const { pattern: _pattern, ...rest } = jsonSchema;
  return mark(rest, "flags");
}

/** Whether a Valibot schema that has been converted holds a step that its converter did not reach. */
function hasUnreachedStep(schema: unknown): boolean {
  const parts = new Set([schema]);
  for (const part of parts) {
    if (typeof part !== "object" || part === null) continue;
    const { pipe } = part as { pipe?: unknown };
    if (Array.isArray(pipe) && pipe.slice(1).some((step: object) => !converted.has(step))) return true;
    for (const each of Object.values(part)) parts.add(each);
    parts.add(lazyTargets.get(part));
  }
  return false;
}

interface Library {
  /** They make its converter go on where it would throw, and tell what it leaves out. */
  readonly options: object;
  /** What its converter has left out in silence, anywhere in this schema. */
  readonly unmarked?: (schema: unknown) => Loss[];
}

/** By `vendor`. */
const libraries = new Map<string, Library>([
  ["zod", { options: { unrepresentable: "any", override: overrideZod } }],
  [
    "arktype",
    {
      options: { fallback: arkTypeFallback },
      unmarked: arkTypeLosses,
    },
  ],
  [
    "valibot",
    {
      options: { overrideSchema: overrideValibotSchema, overrideAction: overrideValibotAction },
      unmarked: (schema) => (hasUnreachedStep(schema) ? ["pipe"] : []),
    },
  ],
]);

/** The JSON Schema of the values that a schema takes, if its library can give one. It throws what the library does. */
export function jsonSchemaOf({ vendor, jsonSchema }: Standard): JsonObject | undefined {
  const schema = jsonSchema?.input({
    target: "draft-2020-12",
    libraryOptions: libraries.get(vendor)?.options,
  });
  return schema && (JSON.parse(JSON.stringify(schema)) as JsonObject);
}

/** What `jsonSchemaOf` left out somewhere in this schema, and could not mark in its place. */
export function unmarkedLosses({ schema, standard }: LibrarySchema): Loss[] {
  const library = libraries.get(standard.vendor);
  return library ? (library.unmarked?.(schema) ?? []) : ["library"];
}
