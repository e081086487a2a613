import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import type { Hook, Json, Model, Schema } from "../../model/model.js";
import { fieldsOf, requiresNothing } from "../../model/schema/fields.js";
import { conjunction } from "../../model/schema/in-place.js";
import { statedTypes } from "../../model/schema/json-types.js";
import { allOf, isAnnotation } from "../../model/schema/keywords.js";
import { schemasByName } from "../../model/schema/references.js";
import { sampleOf } from "../../model/schema/samples/sample.js";
import { schemaContext } from "../../validators/schema-context.js";
import { oncePerModel } from "../dependencies.js";
import { pluginId } from "./plans.js";

/** A `POST` that invokes a hook. */
export interface HttpRequest {
  readonly path: string;
  /** Absent: the hook takes no input. */
  readonly body?: Json | undefined;
}

/** What every curl sample takes for granted. */
export const curlSetup = 'HOST=http://localhost:4000\nTOKEN="…"';

const contextOf = oncePerModel(schemaContext);

/** The request of a hook's first example. Without one, the body has the required fields, for the reader to fill in. */
export function requestOf(hook: Hook, model: Model): HttpRequest {
  const { name, kind, input, metadata, examples } = hook;
  const schemas = schemasByName(model);
  const example = examples.find((each) => each.input !== undefined);
  const params = example ? example.input : input === undefined ? undefined : blankOf(input, model);
  const more = {
    ...(isAddressed({ kind }) && { plugin: pluginId }),
    ...(metadata !== undefined &&
      !requiresNothing(metadata, schemas) && { metadata: blankOf(metadata, model) }),
  };
  if (Object.keys(more).length === 0) return { path: `/hooks/${name}`, body: params };
  return { path: "/hooks/invoke", body: { name, ...more, ...(params !== undefined && { params }) } };
}

/** The request as a shell command. */
export function curlOf({ path, body }: HttpRequest): string {
  const json = body === undefined ? [] : [`--json '${JSON.stringify(body).replaceAll("'", "'\\''")}'`];
  return [`curl -X POST "$HOST${path}"`, `-H "Authorization: Bearer $TOKEN"`, ...json].join(" \\\n  ");
}

/** The keywords that an empty text, a zero, an empty list or an object's required fields are sure to fit. */
const plainKeywords = new Set(
  "$ref type properties required items maxLength maxItems uniqueItems additionalProperties".split(" "),
);

const blanks = { string: "", number: 0, integer: 0, boolean: false, array: [], null: null };

/** A valid value with the required fields. A search for one compiles validators, so it is kept for the fields that need it. */
function blankOf(root: Schema, model: Model): Json {
  const schemas = schemasByName(model);
  let budget = 200;
  const blank = (schema: Schema): Json => {
    const parts = conjunction(schema, schemas);
    const rules = parts
      .flatMap(Object.keys)
      .filter((keyword) => !isAnnotation(keyword) && !plainKeywords.has(keyword));
    const typed = parts.filter((part) => statedTypes(part).length > 0);
    const [type = "null"] = typed.flatMap(statedTypes);
    const isSuggested = parts.some((part) => part.examples ?? part.default !== undefined);
    const [first] = parts.length === 1 && type === "string" && rules.join() === "enum" ? parts[0]!.enum! : [];
    if (typeof first === "string" && !isSuggested && parts[0]!.maxLength === undefined) return first;
    if (rules.length > 0 || typed.length > 1 || isSuggested)
      return sampleOf(schema, contextOf(model), 0) ?? null;
    if (type !== "object") return blanks[type];
    const required = [...fieldsOf(parts)].filter(([, field]) => field.required && budget-- > 0);
    const others = parts.flatMap(({ additionalProperties }) => additionalProperties ?? []);
    return Object.fromEntries(
      required.map(([key, field]) => [key, blank(allOf(field.schemas.length > 0 ? field.schemas : others))]),
    );
  };
  return blank(root);
}
