import type { SchemaData } from "../../contract/plugins/plugin-catalog.js";
import { numberFormats, stringFormats } from "../../validation/compiled/formats.js";
import { allBits, scalarBits } from "../../validation/compiled/json-types.js";
import { type FastCheck, TableCheck, type TableData } from "../../validation/compiled/table.js";
import type { Fields } from "../../validation/fields.js";
import { bitsOf, rulesOf } from "./keywords.js";
import type { Compiler } from "./run.js";

const scalarBounds = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "minLength", "maxLength"];
const itemBounds = ["minItems", "maxItems"];
/** Not `pattern`: a table would run it on the host's own engine. */
const tableKeywords = new Set([
  ...scalarBounds,
  ...itemBounds,
  ..."type enum format properties required additionalProperties items".split(" "),
]);

/** The keywords of a table's schema, with the types that they have been checked for. */
interface Plain extends Fields {
  readonly properties?: Readonly<Record<string, SchemaData>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: SchemaData;
  readonly items?: SchemaData;
  readonly enum?: readonly unknown[];
  readonly format?: string;
}

/** Makes at run time the tables that the generator writes for a host's own schemas. */
export class Tables {
  readonly #compiler: Pick<Compiler, "unaliased">;
  readonly #inner = new Map<SchemaData, { readonly sieve: FastCheck }>();

  constructor(compiler: Pick<Compiler, "unaliased">) {
    this.#compiler = compiler;
  }

  /** `undefined` unless a table can say all that the schema and those inside it do. */
  sourceOf(root: SchemaData): (() => TableData) | undefined {
    const reached = new Set([this.#compiler.unaliased(root)]);
    for (const schema of reached) {
      if (typeof schema === "boolean") continue;
      const { properties = {}, required = [], additionalProperties = true, items = true }: Plain = schema;
      // A table's walk also finds what all objects inherit.
      if (required.some((name) => name in Object.prototype)) return undefined;
      if (!rulesOf(schema).every((keyword) => tableKeywords.has(keyword))) return undefined;
      for (const each of [...Object.values(properties), additionalProperties, items])
        reached.add(this.#compiler.unaliased(each));
    }
    return () => this.#tableOf(this.#compiler.unaliased(root));
  }

  #innerOf(given: SchemaData): { readonly sieve: FastCheck } {
    const schema = this.#compiler.unaliased(given);
    const inner = this.#inner.get(schema) ?? { sieve: new TableCheck(() => this.#tableOf(schema)) };
    this.#inner.set(schema, inner);
    return inner;
  }

  #tableOf(schema: SchemaData): TableData {
    if (typeof schema === "boolean") return schema ? allBits : 0;
    const { properties = {}, additionalProperties: others = true, items = true, ...rest }: Plain = schema;
    const { type, enum: among, format } = rest;
    const given = (keywords: readonly string[]): object =>
      Object.fromEntries(Object.entries(rest).filter(([keyword]) => keywords.includes(keyword)));
    const bounds = {
      ...given(scalarBounds),
      ...(among && { among }),
      ...(format && { stringFormat: stringFormats[format], numberFormat: numberFormats[format] }),
    };
    const required = new Set(rest.required);
    return {
      types: (type === undefined ? allBits : bitsOf(type)) & (among ? scalarBits : allBits),
      ...(Object.keys(bounds).length > 0 && { bounds: bounds as object }),
      ...given(itemBounds),
      fields: [...new Set([...Object.keys(properties), ...required])].map((name) => {
        const inner = this.#innerOf(
          Object.hasOwn(properties, name) ? (properties[name] as SchemaData) : others,
        );
        return required.has(name) ? [name, inner, 1] : [name, inner];
      }),
      others: this.#innerOf(others),
      items: this.#innerOf(items),
    };
  }
}
