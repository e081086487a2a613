import type { Json, Schema } from "../../model/model.js";
import type { DraftExample } from "./draft.js";
import type { SourceNode } from "./source/source-node.js";

/** A value that a hook takes or gives. */
export interface Payload {
  readonly schema: Schema;
  readonly example: { readonly value: Json; readonly at: SourceNode } | undefined;
}

/** A value that will be one field of a hook's input. */
export interface Field extends Payload {
  readonly name: string;
  /** Where the source carries it, such as `path`, `query` or `body`. */
  readonly location: string;
  readonly required: boolean;
  readonly at: SourceNode;
}

/** The value at a node as an example, if there is one. */
export function exampleAt(at: SourceNode | undefined): Payload["example"] {
  return at?.value === undefined ? undefined : { value: at.value, at };
}

/** A hook's example, from those of its input and its output. */
export function hookExample(input: Payload | undefined, output?: Payload): DraftExample | undefined {
  const at = (input?.example ?? output?.example)?.at;
  return at && { at, input: input?.example?.value, output: output?.example?.value };
}

/** The schema of the values that fit any of these, each said once. */
export function anyOf(schemas: readonly Schema[]): Schema {
  const [only = {}, ...others] = new Map(schemas.map((each) => [JSON.stringify(each), each])).values();
  return others.length > 0 ? { anyOf: [only, ...others] } : only;
}

/** One object with all the fields. Of two with one name the first keeps it. The body comes last. */
export function joined(fields: readonly Field[]): Payload {
  const named = new Map<string, Field>();
  const wanted = new Set(fields.map(({ name }) => name));
  for (const field of fields) {
    let { name } = field;
    while (named.has(name) || (name !== field.name && wanted.has(name))) name = `${field.location}_${name}`;
    if (name !== field.name) {
      const reason = "Another field of the same input has that name.";
      field.at.findings.rename(
        `${field.location} parameter`,
        field.name,
        name,
        reason,
        field.at.field("name").place(),
      );
    }
    named.set(name, field);
  }
  const entries = [...named].sort(
    ([, a], [, b]) => Number(a.location === "body") - Number(b.location === "body"),
  );
  const required = entries.filter(([, field]) => field.required).map(([name]) => name);
  const properties: Record<string, Schema> = Object.fromEntries(
    entries.map(([name, { schema }]) => [name, schema]),
  );
  const values = entries.flatMap(([name, field]): [string, Json][] => {
    const standIn =
      field.required && typeof field.schema === "object" ? field.schema.examples?.[0] : undefined;
    const value = field.example ? field.example.value : standIn;
    return value === undefined ? [] : [[name, value]];
  });
  const at = fields.find(({ example }) => example)?.example?.at;
  return {
    schema: { type: "object", ...(required.length > 0 && { required }), properties },
    example: at && { value: Object.fromEntries(values), at },
  };
}
