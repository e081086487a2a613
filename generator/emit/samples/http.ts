import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import type { Hook, Json, Model, Schema } from "../../model/model.js";
import { fieldsOf, requiresNothing } from "../../model/schema/fields.js";
import { conjunction, type NamedSchemas, unions } from "../../model/schema/in-place.js";
import { statedTypes } from "../../model/schema/json-types.js";
import { allOf } from "../../model/schema/keywords.js";
import { schemasByName } from "../../model/schema/references.js";
import { pluginId } from "./plans.js";

/** A `POST` that invokes a hook. */
export interface HttpRequest {
  readonly path: string;
  /** Absent: the hook takes no input. */
  readonly body?: Json | undefined;
}

/** What every curl sample takes for granted. */
export const curlSetup = 'HOST=http://localhost:4000\nTOKEN="…"';

/** Deep enough for any form that someone would fill in by hand. */
const maxDepth = 4;
const maxValues = 200;

/** The request of a hook's first example. Without one, the body has the required fields, for the reader to fill in. */
export function requestOf(hook: Hook, model: Model): HttpRequest {
  const { name, kind, input, metadata, examples } = hook;
  const schemas = schemasByName(model);
  const example = examples.find((each) => each.input !== undefined);
  const params = example ? example.input : input === undefined ? undefined : blankOf(input, schemas);
  const more = {
    ...(isAddressed({ kind }) && { plugin: pluginId }),
    ...(metadata !== undefined &&
      !requiresNothing(metadata, schemas) && { metadata: blankOf(metadata, schemas) }),
  };
  if (Object.keys(more).length === 0) return { path: `/hooks/${name}`, body: params };
  return { path: "/hooks/invoke", body: { name, ...more, ...(params !== undefined && { params }) } };
}

/** The request as a shell command. */
export function curlOf({ path, body }: HttpRequest): string {
  const json = body === undefined ? [] : [`--json '${JSON.stringify(body).replaceAll("'", "'\\''")}'`];
  return [`curl -X POST "$HOST${path}"`, `-H "Authorization: Bearer $TOKEN"`, ...json].join(" \\\n  ");
}

/** A value of the right shape. Finding one that is also valid takes a validator, which is too slow for every hook. */
function blankOf(root: Schema, schemas: NamedSchemas): Json {
  let count = 0;
  const blank = (schema: Schema, depth: number): Json => {
    const own = conjunction(schema, schemas);
    const firstBranches = own.flatMap(unions).flatMap(([first = true]) => conjunction(first, schemas));
    const parts = [...own, ...firstBranches];
    const stated = parts
      .flatMap((part) => [part.const, part.examples?.[0], part.default, part.enum?.[0], part.minimum])
      .find((value) => value !== undefined);
    if (stated !== undefined) return stated;
    const [type = "null"] = parts.flatMap(statedTypes);
    if (type !== "object")
      return { string: "", number: 0, integer: 0, boolean: false, array: [], null: null }[type];
    const required =
      depth < maxDepth
        ? [...fieldsOf(parts)].filter(([, field]) => field.required && count++ < maxValues)
        : [];
    return Object.fromEntries(required.map(([key, field]) => [key, blank(allOf(field.schemas), depth + 1)]));
  };
  return blank(root, 0);
}
