import { valueChecker } from "../../../catalog/resolve/value-checker.js";
import { isObject } from "../../../model/json.js";
import type { Schema, SchemaObject } from "../../../model/model.js";
import { closure } from "../../../model/schema/in-place.js";
import { subschemas } from "../../../model/schema/walk.js";
import { expansionChecker } from "../../../validators/ref-expansion.js";
import { inAscii } from "../names.js";
import type { References } from "../source/references.js";
import type { SourceNode } from "../source/source-node.js";
import { annotations, type Conversion, type Loss } from "./conversion.js";
import { Discriminators } from "./discriminator.js";
import { gatherRequired, releaseOneWayFields } from "./fields.js";
import { convertKeyword, type Rule } from "./keywords.js";
import { Losses } from "./losses.js";
import { SchemaNames } from "./names.js";
import { isNullable, withNull } from "./nullable.js";
import { mergeClosedParts } from "./repairs/closed-inheritance.js";
import { addImpliedTypes } from "./repairs/implied-types.js";
import { breakLoops } from "./repairs/loops.js";
import { moveEnumToItems, respellEnum, settleDefaults } from "./repairs/stated-values.js";

/** What the source's format says about the schemas in it. */
export interface Dialect {
  /** Rules beside a `$ref` are ignored, as they were until 2019-09, unless a schema's `$schema` says otherwise. */
  readonly loneRefs: boolean;
  /** `readOnly` and `writeOnly` exempt a field from `required` in one direction. */
  readonly oneWayFields?: boolean;
  /** `nullable` is one of its keywords. */
  readonly nullable?: boolean;
  /** Schemas for which this gives the same text share one name. */
  readonly identity?: (node: SourceNode) => string;
  /** Words to name a schema by, where the source has none. */
  readonly hint?: (node: SourceNode) => string | undefined;
  /** Reads the keywords that only this format has. */
  readonly keywords?: ReadonlyMap<string, Rule>;
  /** The schema itself, where the format may put something around it. */
  readonly unwrap?: (node: SourceNode) => SourceNode;
}

/** Beside a lone `$ref`, these keep the meaning that their authors intend. */
const harmless = /^(?:\$ref|\$schema|\$id|\$defs|definitions|nullable|x-.*)$/s;

/** Turns schemas of any JSON Schema draft or OpenAPI version into a catalog's, naming whatever they refer to. */
export class SchemaConverter {
  readonly #references: References;
  readonly #dialect: Dialect;
  readonly #names = new SchemaNames();
  readonly #losses = new Losses();
  readonly #discriminators = new Discriminators();
  readonly #named = new Map<SourceNode | string, string>();
  readonly #sources = new Map<string, SourceNode>();
  /** The source's names that an ASCII name only hints at. */
  readonly #titles = new Map<string, string>();
  /** The names that the catalog will have. */
  readonly #wanted = new Set<string>();

  constructor(references: References, dialect: Dialect) {
    this.#references = references;
    this.#dialect = dialect;
  }

  /** Names schemas after their keys. Those that `isWanted` come into the catalog even if nothing refers to them. */
  declare(nodes: readonly SourceNode[], isWanted: (node: SourceNode) => boolean): void {
    const valid = new Set(nodes.filter(({ key }) => this.#names.reserve(key)));
    const declared = new Set(nodes);
    for (const node of nodes) {
      const name = valid.has(node) ? node.key : this.#names.claim(node, "", node.key);
      this.#named.set(node, name);
      this.#sources.set(name, node);
      if (inAscii(node.key) !== node.key) this.#titles.set(name, node.key);
      if (isWanted(node)) this.#wanted.add(name);
      // `Pet: { $ref: pet.yaml }` names that file's schema. It is not a second one.
      const target =
        node.isReference && node.entries().length === 1 && this.#references.target(node.get("$ref"), true);
      if (!target || target.document === node.document || declared.has(target) || this.#named.has(target))
        continue;
      this.#named.set(target, name);
      this.#sources.set(name, target);
    }
  }

  /** A reference to the schema at a node, which gets a name if it has none. */
  refer(node: SourceNode): Schema {
    return { $ref: this.#nameOf(node) };
  }

  /** The schema at a node, without the keys that are `foreign` to it. Where there is none, any value fits. */
  convert(node: SourceNode, foreign: readonly string[] = []): Schema {
    const source = this.#dialect.unwrap?.(node) ?? node;
    if (typeof source.value === "boolean") return source.value;
    const result = {};
    const conversion: Conversion = {
      source,
      result,
      references: this.#references,
      convert: (part) => this.convert(part),
      nameOf: (part) => this.#nameOf(part),
      lose: (loss: Loss) => this.#losses.record(result, loss),
      wrapped: (schema) => {
        this.#losses.inherit(schema, result);
        return schema;
      },
    };
    this.#losses.origins.set(result, source);
    if (!source.expect(isObject(source.value), "a schema")) {
      if (source.present) conversion.lose("reference");
      return result;
    }
    const isLone = typeof source.get("$ref").value === "string" && this.#hasLoneRefs(source);
    for (const keyword of source.entries().filter(({ key }) => !foreign.includes(key))) {
      if (!isLone || annotations.has(keyword.key) || harmless.test(keyword.key))
        (this.#dialect.keywords?.get(keyword.key) ?? convertKeyword)(keyword, conversion);
      else
        keyword.drop(
          `\`${keyword.key}\` beside \`$ref\``,
          "The source's version ignores it there. A catalog does not, so add it back if it was meant.",
        );
    }
    if (!isLone) {
      gatherRequired(conversion);
      moveEnumToItems(conversion);
      respellEnum(conversion);
      if (this.#dialect.oneWayFields) releaseOneWayFields(conversion);
      this.#discriminators.apply(conversion);
    }
    return withNull(conversion, this.#dialect.nullable ?? false);
  }

  /** Converts the named schemas, and settles what can be judged only on the whole, in those and in `roots`. */
  async finish(roots: readonly Schema[]): Promise<Map<string, Schema>> {
    const schemas = this.#convertNamed();
    const losses = this.#losses;
    this.#discriminators.finish();
    breakLoops(schemas, losses, (name) =>
      this.#names.claim((this.#sources.get(name) as SourceNode).get("base"), `${name} base`),
    );
    const all = (): SchemaObject[] => closure([...schemas.values(), ...roots], subschemas);
    const saysNullable = (schema: SchemaObject): boolean => {
      const origin = losses.origins.get(schema);
      return origin !== undefined && isNullable(origin);
    };
    mergeClosedParts(all(), schemas, losses);
    addImpliedTypes(all(), schemas, losses, saysNullable);
    losses.settle(schemas, roots);
    // Checking a value recurses through references, which the reader is about to refuse if they run away.
    const settled = new Map(schemas);
    const expansionErrors = expansionChecker(settled);
    const withDefaults = all().filter(
      (each) => each.default !== undefined && expansionErrors(each).length === 0,
    );
    await settleDefaults(withDefaults, valueChecker(settled), losses);
    return settled;
  }

  /** The wanted schemas, in the order of the source. */
  #convertNamed(): Map<string, Schema> {
    const converted = new Map<string, Schema>();
    // Converting one may name more, which this loop then reaches. A long chain of them costs no stack.
    for (const name of this.#wanted) {
      const schema = this.convert(this.#sources.get(name) as SourceNode);
      const title = this.#titles.get(name);
      if (title !== undefined && typeof schema === "object")
        Object.assign(schema, { title: schema.title ?? title });
      converted.set(name, schema);
    }
    const names = [...this.#sources.keys()].filter((name) => converted.has(name));
    return new Map(names.map((name) => [name, converted.get(name) as Schema]));
  }

  #nameOf(node: SourceNode): string {
    let name = this.#named.get(node);
    if (name === undefined) {
      const identity = this.#dialect.identity?.(node) ?? node;
      name = this.#named.get(identity) ?? this.#names.claim(node, this.#dialect.hint?.(node));
      if (!this.#sources.has(name)) this.#sources.set(name, node);
      this.#named.set(identity, name).set(node, name);
    }
    this.#wanted.add(name);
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
