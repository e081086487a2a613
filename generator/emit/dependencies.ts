import { createHash } from "node:crypto";
import { groupBy } from "../model/json.js";
import type { Hook, Model, NamedSchema } from "../model/model.js";
import { reachableFrom, schemasByName, schemasOf } from "../model/schema/references.js";

/** The hooks of one area. */
export interface AreaHooks {
  readonly name: string;
  readonly hooks: readonly Hook[];
  /** The named schemas that they lead to. */
  readonly reached: ReadonlySet<string>;
  /** Stands for the hooks and those schemas among the `inputs` of whatever describes them. */
  readonly digest: string;
}

/** Short texts that stand for the parts of a model, so that each part is hashed once however many files read it. */
export interface Dependencies {
  /** Those that have hooks, in the model's order. */
  readonly areas: readonly AreaHooks[];
  /** Of the whole model. */
  readonly digest: string;
  /** About the length of the model's JSON. */
  readonly size: number;
  /** The digest and the size of each named schema. */
  readonly schemas: ReadonlyMap<string, Measure>;
}

interface Measure {
  readonly digest: string;
  readonly size: number;
}

function measure(value: unknown): Measure {
  const json = JSON.stringify(value);
  return { digest: createHash("sha256").update(json).digest("base64").slice(0, 22), size: json.length };
}

/** A short text that stands for a large value. */
export function digestOf(value: unknown): string {
  return measure(value).digest;
}

/** Makes a function of a model compute its answer once. */
export function oncePerModel<Answer>(compute: (model: Model) => Answer): (model: Model) => Answer {
  const answers = new WeakMap<Model, Answer>();
  return (model) => {
    if (!answers.has(model)) answers.set(model, compute(model));
    return answers.get(model) as Answer;
  };
}

/** What the outputs of a model depend on. */
export const dependenciesOf: (model: Model) => Dependencies = oncePerModel((model) => {
  const schemas = new Map(model.schemas.map((each) => [each.name, measure(each)]));
  const areas = [...groupBy(model.hooks, ({ area }) => area)].map(([name, hooks]) => {
    const own = measure(hooks);
    const reached = reachableFrom(hooks.flatMap(schemasOf), schemasByName(model));
    const digest = digestOf([own.digest, [...reached].map((each) => schemas.get(each)?.digest)]);
    return { name, hooks, reached, digest, size: own.size };
  });
  const parts = [...areas, ...schemas.values()];
  return {
    areas,
    schemas,
    digest: digestOf([{ ...model, hooks: [], schemas: [] }, parts.map(({ digest }) => digest)]),
    size: parts.reduce((sum, { size }) => sum + size, 0),
  };
});

/** The areas, each with only the hooks that pass a test, and without those that are left with none. */
export function areasWith(model: Model, test: (hook: Hook) => unknown): AreaHooks[] {
  return dependenciesOf(model)
    .areas.map((area) => ({ ...area, hooks: area.hooks.filter(test) }))
    .filter(({ hooks }) => hooks.length > 0);
}

/** Stands for some named schemas and all that they lead to. */
export function reachedDigests(schemas: readonly NamedSchema[], model: Model): unknown {
  const reached = reachableFrom(
    schemas.map(({ name }) => ({ $ref: name })),
    schemasByName(model),
  );
  return [schemas.length, ...[...reached].map((name) => dependenciesOf(model).schemas.get(name)?.digest)];
}

/** Stands for some named schemas, without those that they lead to. */
export function schemaDigests(schemas: readonly { readonly name: string }[], model: Model): unknown {
  return schemas.map(({ name }) => dependenciesOf(model).schemas.get(name)?.digest);
}
