import type { Validator } from "../../contract/catalog/definition.js";
import type { Fields } from "../fields.js";
import { visitSchemas } from "./json-schema.js";
import { inputVerdict, type StandardSchema, standardSchema, valueVerdict } from "./standard-schema.js";

/** A validator, and its JSON Schema as text, in which each `$ref` is the name of another source. */
type Source = readonly [validator: Validator, json: string];

const nothing: Pick<Validator, "issuesIn"> = {
  issuesIn: (value) =>
    value === undefined ? undefined : [{ path: "", message: "must be left out: the hook gives no result" }],
};

/** Makes the Standard Schemas of a generated `schemas.ts`. A JSON Schema is put together only when it is asked for. */
export class SchemaTable {
  readonly #sources: Readonly<Record<string, Source>>;

  constructor(sources: Readonly<Record<string, Source>>) {
    this.#sources = sources;
  }

  /** The values that fit a source. Without a name, only `undefined`. */
  value(name?: string): StandardSchema {
    const validator = name === undefined ? nothing : this.#source(name)[0];
    return standardSchema(
      (value) => valueVerdict(validator, value),
      () => (name === undefined ? { not: {} } : this.#describe(name)),
    );
  }

  /** Those values, and `undefined`. */
  optional(name: string): StandardSchema {
    return standardSchema(
      (value) => (value === undefined ? { value } : valueVerdict(this.#source(name)[0], value)),
      () => this.#describe(name),
    );
  }

  /** What a hook takes. Without a name, it takes no input. */
  input(name?: string): StandardSchema {
    const validator = name === undefined ? undefined : this.#source(name)[0];
    return standardSchema(
      (value) => inputVerdict(validator, value),
      () =>
        name === undefined
          ? { type: "object", properties: {}, additionalProperties: false }
          : this.#describe(name),
    );
  }

  #source(name: string): Source {
    return this.#sources[name] as Source;
  }

  /** A source's schema, with all that it leads to under `$defs`. */
  #describe(root: string): Fields {
    const reached = new Set<string>();
    const linked = (name: string): Fields => {
      const schema = JSON.parse(this.#source(name)[1]) as Fields;
      visitSchemas(schema, (each) => {
        const target = each["$ref"];
        if (typeof target !== "string") return;
        reached.add(target);
        Object.assign(each, { $ref: `#/$defs/${encodeURIComponent(target)}` });
      });
      return schema;
    };
    const schema = linked(root);
    // The iterator also visits the names that linking adds.
    const $defs = Array.from(reached, (name) => [name, linked(name)] as const);
    return $defs.length === 0 ? schema : { ...schema, $defs: Object.fromEntries($defs) };
  }
}
