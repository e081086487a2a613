import type { Schema, SchemaObject } from "../model/model.js";
import { recursiveNames } from "../model/schema/cycles.js";
import { propertyOf } from "../model/schema/fields.js";
import { type NamedSchemas, resolve } from "../model/schema/in-place.js";
import { refsIn } from "../model/schema/references.js";
import { tagOf } from "../model/schema/tags.js";
import { formatType } from "./formats.js";
import { coversSince, record, type Tracking } from "./ledger.js";
import { type Condition, type Field, plainKeywords, type Plan, type PlanObject, type Union } from "./plan.js";

/** Ajv takes dozens of stack frames for each level, so what lies deeper gets a validator of its own. */
const depthLimit = 32;

/** Says by which name a plan calls the validator of a named schema, or of one that needs a validator of its own. */
export type Callee = (target: string | SchemaObject) => string;

/** Turns the schemas of one catalog into plans. */
export class Planner {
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

  /** The plan of a schema. */
  plan(schema: Schema): Plan {
    if (this.#depth >= depthLimit && typeof schema === "object") return { call: this.#callee(schema) };
    this.#depth++;
    try {
      return this.#plan(schema, undefined);
    } finally {
      this.#depth--;
    }
  }

  #plan(schema: Schema, outer: Tracking | undefined): Plan {
    if (typeof schema === "boolean") return schema;
    const { unevaluatedProperties, unevaluatedItems } = schema;
    const tracks = unevaluatedProperties !== undefined || unevaluatedItems !== undefined;
    // It may write out the schema that holds it, and so on without end.
    if (tracks && !outer && this.#inlining > 0) return { call: this.#callee(schema) };
    const tracking =
      outer ?? (tracks ? { ledger: { keys: [], indexes: [], flags: 0 }, when: [] } : undefined);
    const [keysBefore = 0, indexesBefore = 0] = [
      tracking?.ledger.keys.length,
      tracking?.ledger.indexes.length,
    ];

    const plan: PlanObject = {};
    planScalars(schema, plan);
    this.#planInPlace(schema, plan, tracking);
    this.#planObject(schema, plan);
    this.#planArray(schema, plan, tracking);

    if (tracking) {
      const { ledger, when } = tracking;
      record(schema, plan, tracking);
      if (unevaluatedProperties !== undefined) {
        plan.otherEntries = {
          covers: coversSince(ledger.keys, keysBefore, when),
          plan: this.plan(unevaluatedProperties),
        };
        ledger.keys.push({ when, all: true });
      }
      if (unevaluatedItems !== undefined) {
        plan.otherElements = {
          covers: coversSince(ledger.indexes, indexesBefore, when),
          plan: this.plan(unevaluatedItems),
        };
        ledger.indexes.push({ when, all: true });
      }
      if (!outer && ledger.flags > 0) plan.flags = ledger.flags;
    }
    return Object.keys(plan).length === 0 ? true : plan;
  }

  /** Plans a schema whose properties and items count as evaluated only if it passes. */
  #branch(schema: Schema | undefined, tracking: Tracking | undefined): Plan {
    if (!tracking || typeof schema !== "object") return this.plan(schema ?? true);
    const flag = tracking.ledger.flags++;
    return { witness: { flag, plan: this.#plan(schema, { ...tracking, when: [...tracking.when, flag] }) } };
  }

  /** Enters what a named schema evaluates. If that takes flags, which a call cannot raise, its plan is returned. */
  #inline(name: string, tracking: Tracking): Plan | undefined {
    const { flags } = tracking.ledger;
    this.#inlining++;
    try {
      const plan = this.#plan(resolve(name, this.#schemas), tracking);
      return tracking.ledger.flags > flags ? plan : undefined;
    } finally {
      this.#inlining--;
    }
  }

  #planInPlace(schema: SchemaObject, plan: PlanObject, tracking: Tracking | undefined): void {
    const allOf = (schema.allOf ?? []).map((part) => this.#plan(part, tracking));
    if (schema.$ref !== undefined) {
      const inlined = tracking && this.#inline(schema.$ref, tracking);
      if (inlined !== undefined) allOf.unshift(inlined);
      else plan.call = this.#callee(schema.$ref);
    }
    if (allOf.length > 0) plan.allOf = allOf;
    if (schema.not !== undefined) plan.not = this.plan(schema.not);

    const union = (branches: readonly Schema[], needs: Union["needs"]): Union => ({
      branches: branches.map((branch) => this.#branch(branch, tracking)),
      needs,
      tag: tagOf(schema, branches, this.#schemas),
    });
    if (schema.anyOf) plan.unions = [union(schema.anyOf, tracking ? "each" : "any")];
    if (schema.oneOf) plan.unions = [...(plan.unions ?? []), union(schema.oneOf, "one")];

    const conditions = Object.entries(schema.dependentSchemas ?? {}).map(([has, dependent]): Condition => ({
      test: { has },
      met: this.#branch(dependent, tracking),
      unmet: true,
    }));
    if (schema.if !== undefined) {
      const [test, met, unmet] = [schema.if, schema.then, schema.else].map((part) =>
        this.#branch(part, tracking),
      );
      conditions.push({ test: { plan: test ?? true }, met: met ?? true, unmet: unmet ?? true });
    }
    if (conditions.length > 0) plan.conditions = conditions;
  }

  #planObject(schema: SchemaObject, plan: PlanObject): void {
    const declared = Object.keys(schema.properties ?? {});
    const required = new Set(schema.required);
    const fields = [...new Set([...declared, ...required])].map((name): Field => {
      const property = propertyOf(schema, name) ?? true;
      return {
        name,
        plan: this.plan(property),
        required: required.has(name),
        recursive: this.#nests(property),
      };
    });
    if (fields.length > 0) plan.fields = fields;
    if (schema.dependentRequired) plan.dependentFields = Object.entries(schema.dependentRequired);

    const names = this.plan(schema.propertyNames ?? true);
    const additional = this.plan(schema.additionalProperties ?? true);
    const patterns = Object.entries(schema.patternProperties ?? {}).map(
      ([pattern, value]) => [pattern, this.plan(value)] as const,
    );
    if (names !== true || additional !== true || patterns.length > 0) {
      plan.entries = { names, patterns, declared, additional };
    }
  }

  #planArray(schema: SchemaObject, plan: PlanObject, tracking: Tracking | undefined): void {
    const prefix = (schema.prefixItems ?? []).map((item) => this.plan(item));
    const rest = this.plan(schema.items ?? true);
    if (prefix.length > 0 || rest !== true) plan.elements = { prefix, rest };
    const { contains } = schema;
    if (contains !== undefined) {
      plan.counted = {
        // `unevaluatedItems` applies it again, and written out twice it would double at each level.
        plan:
          tracking && typeof contains === "object" ? { call: this.#callee(contains) } : this.plan(contains),
        min: schema.minContains ?? 1,
        max: schema.maxContains,
      };
    }
  }

  #nests(schema: Schema): boolean {
    return this.#recursive.size > 0 && [...refsIn(schema)].some((name) => this.#recursive.has(name));
  }
}

function planScalars(schema: SchemaObject, plan: PlanObject): void {
  const [type, ...others] = [schema.type ?? []].flat();
  if (type && others.length > 0) plan.types = [type, ...others];
  else if (type) plan.type = type;
  for (const keyword of plainKeywords) {
    if (schema[keyword] !== undefined) (plan as Record<string, unknown>)[keyword] = schema[keyword];
  }
  const formatted = schema.format === undefined ? undefined : formatType(schema.format);
  if (formatted) plan[`${formatted}Format`] = schema.format as string;
}
