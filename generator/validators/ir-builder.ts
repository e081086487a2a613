import type { Schema, SchemaObject } from "../model/model.js";
import { recursiveNames } from "../model/schema/cycles.js";
import { fieldsOf } from "../model/schema/fields.js";
import { type NamedSchemas, resolve } from "../model/schema/in-place.js";
import { refsIn } from "../model/schema/references.js";
import { tagOf } from "../model/schema/tags.js";
import { formatType } from "./formats.js";
import { annotationsSince, record, type Tracking } from "./annotations.js";
import { type Condition, type Field, plainKeywords, type IrNode, type IrObject, type Union } from "./ir.js";

/** Ajv takes dozens of stack frames for each level, so what lies deeper gets a validator of its own. */
const depthLimit = 32;

/** Says by which name a node calls the validator of a named schema, or of one that needs a validator of its own. */
export type Callee = (target: string | SchemaObject) => string;

/** Turns the schemas of one catalog into the intermediate representation. */
export class IrBuilder {
  readonly #schemas: NamedSchemas;
  readonly #recursive: ReadonlySet<string>;
  readonly #callee: Callee;
  /** How many named schemas are being written out around the schema at hand. */
  #inlining = 0;
  #depth = 0;

  constructor(schemas: NamedSchemas, callee: Callee) {
    this.#schemas = schemas;
    this.#recursive = recursiveNames(schemas);
    this.#callee = callee;
  }

  build(schema: Schema): IrNode {
    if (this.#depth >= depthLimit && typeof schema === "object") return { call: this.#callee(schema) };
    this.#depth++;
    try {
      return this.#build(schema, undefined);
    } finally {
      this.#depth--;
    }
  }

  #build(schema: Schema, outer: Tracking | undefined): IrNode {
    if (typeof schema === "boolean") return schema;
    const { unevaluatedProperties, unevaluatedItems } = schema;
    const tracks = unevaluatedProperties !== undefined || unevaluatedItems !== undefined;
    // It may write out the schema that holds it, and so on without end.
    if (tracks && !outer && this.#inlining > 0) return { call: this.#callee(schema) };
    const tracking = outer ?? (tracks ? { found: { keys: [], indexes: [], flags: 0 }, when: [] } : undefined);
    const keysBefore = tracking?.found.keys.length ?? 0;
    const indexesBefore = tracking?.found.indexes.length ?? 0;

    const node: IrObject = {};
    addScalars(schema, node);
    this.#addInPlace(schema, node, tracking);
    this.#addObject(schema, node);
    this.#addArray(schema, node, tracking);

    if (tracking) {
      const { found, when } = tracking;
      record(schema, node, tracking);
      if (unevaluatedProperties !== undefined) {
        const evaluated = annotationsSince(found.keys, keysBefore, when);
        node.unevaluatedProperties = { evaluated, node: this.build(unevaluatedProperties) };
        found.keys.push({ when, all: true });
      }
      if (unevaluatedItems !== undefined) {
        const evaluated = annotationsSince(found.indexes, indexesBefore, when);
        node.unevaluatedItems = { evaluated, node: this.build(unevaluatedItems) };
        found.indexes.push({ when, all: true });
      }
      if (!outer && found.flags > 0) node.flags = found.flags;
    }
    return Object.keys(node).length === 0 ? true : node;
  }

  /** Builds a schema whose properties and items count as evaluated only if it passes. */
  #branch(schema: Schema | undefined, tracking: Tracking | undefined): IrNode {
    if (!tracking || typeof schema !== "object") return this.build(schema ?? true);
    const flag = tracking.found.flags++;
    return { setFlag: { flag, node: this.#build(schema, { ...tracking, when: [...tracking.when, flag] }) } };
  }

  /** Records what a named schema evaluates. If that takes flags, which a call cannot set, its node is returned. */
  #inline(name: string, tracking: Tracking): IrNode | undefined {
    const { flags } = tracking.found;
    this.#inlining++;
    try {
      const node = this.#build(resolve(name, this.#schemas), tracking);
      return tracking.found.flags > flags ? node : undefined;
    } finally {
      this.#inlining--;
    }
  }

  #addInPlace(schema: SchemaObject, node: IrObject, tracking: Tracking | undefined): void {
    const allOf = (schema.allOf ?? []).map((part) => this.#build(part, tracking));
    if (schema.$ref !== undefined) {
      const inlined = tracking && this.#inline(schema.$ref, tracking);
      if (inlined !== undefined) allOf.unshift(inlined);
      else node.call = this.#callee(schema.$ref);
    }
    if (allOf.length > 0) node.allOf = allOf;
    if (schema.not !== undefined) node.not = this.build(schema.not);

    const union = (branches: readonly Schema[], needs: Union["needs"]): Union => ({
      branches: branches.map((branch) => this.#branch(branch, tracking)),
      needs,
      tag: tagOf(schema, branches, this.#schemas),
    });
    if (schema.anyOf) node.unions = [union(schema.anyOf, tracking ? "each" : "any")];
    if (schema.oneOf) node.unions = [...(node.unions ?? []), union(schema.oneOf, "one")];

    const conditions = Object.entries(schema.dependentSchemas ?? {}).map(([has, dependent]): Condition => ({
      test: { has },
      met: this.#branch(dependent, tracking),
      unmet: true,
    }));
    if (schema.if !== undefined) {
      const [test, met, unmet] = [schema.if, schema.then, schema.else].map((part) =>
        this.#branch(part, tracking),
      );
      conditions.push({ test: { node: test ?? true }, met: met ?? true, unmet: unmet ?? true });
    }
    if (conditions.length > 0) node.conditions = conditions;
  }

  #addObject(schema: SchemaObject, node: IrObject): void {
    const declared = Object.keys(schema.properties ?? {});
    const fields = [...fieldsOf([schema])].map(([name, { schemas, required }]): Field => {
      const [property = true] = schemas;
      return { name, node: this.build(property), required, recursive: this.#nests(property) };
    });
    if (fields.length > 0) node.fields = fields;
    if (schema.dependentRequired) node.dependentFields = Object.entries(schema.dependentRequired);

    const names = this.build(schema.propertyNames ?? true);
    const additional = this.build(schema.additionalProperties ?? true);
    const patterns = Object.entries(schema.patternProperties ?? {}).map(
      ([pattern, value]) => [pattern, this.build(value)] as const,
    );
    if (names !== true || additional !== true || patterns.length > 0) {
      node.entries = { names, patterns, declared, additional };
    }
  }

  #addArray(schema: SchemaObject, node: IrObject, tracking: Tracking | undefined): void {
    const prefix = (schema.prefixItems ?? []).map((item) => this.build(item));
    const rest = this.build(schema.items ?? true);
    if (prefix.length > 0 || rest !== true) node.elements = { prefix, rest };
    const { contains } = schema;
    if (contains !== undefined) {
      // `unevaluatedItems` applies it again, and written out twice it would double at each level.
      const isCalled = tracking && typeof contains === "object";
      const item = isCalled ? { call: this.#callee(contains) } : this.build(contains);
      node.contains = { node: item, min: schema.minContains ?? 1, max: schema.maxContains };
    }
  }

  #nests(schema: Schema): boolean {
    return this.#recursive.size > 0 && [...refsIn(schema)].some((name) => this.#recursive.has(name));
  }
}

function addScalars(schema: SchemaObject, node: IrObject): void {
  const [type, ...others] = [schema.type ?? []].flat();
  if (type && others.length > 0) node.types = [type, ...others];
  else if (type) node.type = type;
  for (const keyword of plainKeywords) {
    if (schema[keyword] !== undefined) (node as Record<string, unknown>)[keyword] = schema[keyword];
  }
  const formatted = schema.format === undefined ? undefined : formatType(schema.format);
  if (formatted) node[`${formatted}Format`] = schema.format as string;
}
