import { isObject } from "../../../model/json.js";
import type { Schema } from "../../../model/model.js";
import type { References } from "../references.js";
import type { SourceNode } from "../source-node.js";
import { annotations, type Conversion, type Loss } from "./conversion.js";
import { applyDiscriminator } from "./discriminator.js";
import { gatherRequired, releaseOneWayFields } from "./fields.js";
import { convertKeyword } from "./keywords.js";
import { breakLoops } from "./loops.js";
import { Losses } from "./losses.js";
import { SchemaNames } from "./names.js";
import { withNull } from "./nullable.js";

/** What the source's format says about the schemas in it. */
export interface Dialect {
  /** Rules beside a `$ref` are ignored, as they were until 2019-09, unless a schema's `$schema` says otherwise. */
  readonly loneRefs: boolean;
  /** `readOnly` and `writeOnly` exempt a field from `required` in one direction. */
  readonly oneWayFields: boolean;
  /** Schemas for which this gives the same text share one name. */
  readonly identity?: (node: SourceNode) => string;
  /** Words to name a schema by, where the source has none. */
  readonly hint?: (node: SourceNode) => string | undefined;
}

/** Beside a lone `$ref`, these keep the meaning that their authors intend. */
const harmless = /^(?:\$ref|\$schema|\$id|\$defs|definitions|nullable|x-.*)$/s;

/** Turns schemas of any JSON Schema draft or OpenAPI version into a catalog's, naming whatever they refer to. */
export class SchemaConverter {
  readonly #references: References;
  readonly #dialect: Dialect;
  readonly #names = new SchemaNames();
  readonly #losses = new Losses();
  readonly #named = new Map<SourceNode | string, string>();
  readonly #sources = new Map<string, SourceNode>();

  constructor(references: References, dialect: Dialect) {
    this.#references = references;
    this.#dialect = dialect;
  }

  /** Brings schemas into the catalog under their keys, whether or not anything refers to them. */
  declare(nodes: readonly SourceNode[]): void {
    const valid = new Set(nodes.filter(({ key }) => this.#names.reserve(key)));
    const declared = new Set(nodes);
    for (const node of nodes) {
      const name = valid.has(node) ? node.key : this.#names.claim(node);
      this.#named.set(node, name);
      this.#sources.set(name, node);
      // `Pet: { $ref: pet.yaml }` names that file's schema. It is not a second one.
      const ref = node.get("$ref");
      const target =
        typeof ref.value === "string" && node.entries().length === 1 && this.#references.target(ref);
      if (!target || target.document === node.document || declared.has(target) || this.#named.has(target))
        continue;
      this.#named.set(target, name);
      this.#sources.set(name, target);
    }
  }

  /** The schema at a node. Where there is none, any value fits. */
  convert(source: SourceNode): Schema {
    if (typeof source.value === "boolean") return source.value;
    const result = {};
    const conversion: Conversion = {
      source,
      result,
      references: this.#references,
      convert: (node) => this.convert(node),
      nameOf: (node) => this.#nameOf(node),
      lose: (loss: Loss) => this.#losses.record(result, loss),
    };
    this.#losses.origins.set(result, source);
    if (!source.expect(isObject(source.value), "a schema")) {
      if (source.present) conversion.lose("reference");
      return result;
    }
    const isLone = typeof source.get("$ref").value === "string" && this.#hasLoneRefs(source);
    for (const keyword of source.entries()) {
      if (!isLone || annotations.has(keyword.key) || harmless.test(keyword.key))
        convertKeyword(keyword, conversion);
      else
        keyword.drop(
          `\`${keyword.key}\` beside \`$ref\``,
          "The source's version ignores it there. A catalog does not, so add it back if it was meant.",
        );
    }
    if (!isLone) {
      gatherRequired(conversion);
      if (this.#dialect.oneWayFields) releaseOneWayFields(conversion);
      applyDiscriminator(conversion);
    }
    return withNull(conversion);
  }

  /** Converts every named schema, and settles what can be judged only on the whole, in those and in `roots`. */
  finish(roots: readonly Schema[]): Map<string, Schema> {
    const schemas = new Map<string, Schema>();
    // Converting one may name more, which this loop then reaches. A long chain of them costs no stack.
    for (const [name, node] of this.#sources) schemas.set(name, this.convert(node));
    breakLoops(schemas, this.#losses, (name) =>
      this.#names.claim((this.#sources.get(name) as SourceNode).get("base"), `${name} base`),
    );
    this.#losses.settle(schemas, roots);
    return schemas;
  }

  #nameOf(node: SourceNode): string {
    let name = this.#named.get(node);
    if (name !== undefined) return name;
    const identity = this.#dialect.identity?.(node) ?? node;
    name = this.#named.get(identity) ?? this.#names.claim(node, this.#dialect.hint?.(node));
    if (!this.#sources.has(name)) this.#sources.set(name, node);
    this.#named.set(identity, name).set(node, name);
    return name;
  }

  #hasLoneRefs(node: SourceNode): boolean {
    for (let scope: SourceNode | undefined = node; scope; scope = scope.parent) {
      const { value } = scope.get("$schema");
      if (typeof value === "string" && value.includes("json-schema.org")) return /draft-0\d/.test(value);
    }
    return this.#dialect.loneRefs;
  }
}
