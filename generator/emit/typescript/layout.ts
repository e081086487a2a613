import { identifier } from "../../escapes.js";
import { groupBy } from "../../model/json.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, Model, Schema } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import { type CodeModel, codeModel } from "../../model/plugin-models.js";
import { type NamedSchemas, resolve } from "../../model/schema/in-place.js";
import { isAnnotation } from "../../model/schema/keywords.js";
import { ownersOf, reachableFrom, schemasByName, schemasOf } from "../../model/schema/references.js";
import { dependenciesOf, digestOf, schemaDigests } from "../dependencies.js";
import { typeNamer, typeNames } from "./printer/type-names.js";
import { wrappersOf } from "./wrapped-validators.js";

/** A schema that has a type and a validator, both named after `name`. */
export interface Declaration {
  readonly name: string;
  readonly schema: Schema;
}

/** A hook without its schemas. It has the names of their declarations instead. */
export interface PlacedHook {
  readonly hook: Omit<Hook, "input" | "output" | "metadata" | "errors">;
  readonly input: string | undefined;
  /** What handlers receive, if it is more than `input`. */
  readonly received: string | undefined;
  readonly output: string | undefined;
  readonly metadata: string | undefined;
  readonly errors: readonly {
    readonly reason: string;
    readonly description: string;
    readonly data: string | undefined;
  }[];
  readonly wrappers: ReturnType<typeof wrappersOf>;
  /** Its output schema holds only annotations. */
  readonly isUntyped: boolean;
}

/** What one file in each generated folder holds. */
export interface CodeGroup {
  readonly slug: string;
  /** What its files export for the entry points. */
  readonly names: { readonly hooks: string; readonly methods: string };
  readonly hooks: readonly PlacedHook[];
  /** The named schemas that only these hooks lead to, and their inputs and outputs that name none. */
  readonly declarations: readonly Declaration[];
  /** The named schemas that it leads to, own or shared, each with the name of its declaration. */
  readonly reached: readonly (readonly [schema: string, name: string])[];
  /** The shared declarations among those. */
  readonly borrowed: readonly Declaration[];
  /** Stands for all of the above among a file's `inputs`. */
  readonly digest: string;
}

/** Where everything goes, and under which name. A group refers only to itself and to `shared`. */
export interface Layout {
  readonly model: CodeModel;
  readonly schemas: NamedSchemas;
  readonly typeNames: ReadonlyMap<string, string>;
  readonly areas: readonly CodeGroup[];
  /** The schemas that several areas use, or none. It has no hooks. */
  readonly shared: CodeGroup;
}

/** Splits a catalog's code by area. It runs at every edit, so it writes no code. */
export function layOut(given: Model): Layout {
  const model = codeModel(given);
  const schemas = schemasByName(model);
  const names = typeNames(model);
  const claim = typeNamer(names.values());
  const hooks = groupBy(model.hooks, (hook) => hook.area);
  const digests = new Map(dependenciesOf(model).areas.map(({ name, digest }) => [name, digest]));
  const used = ownersOf(
    model.hooks.flatMap((hook) => schemasOf(hook).map((schema) => ({ schema, area: hook.area }))),
    schemas,
  );
  // A schema that no hook uses is shared, and so is all that it leads to.
  const unused = [...schemas.keys()].filter(($ref) => !used.has($ref));
  const owners = ownersOf(
    unused.map(($ref) => ({ schema: { $ref }, area: undefined })),
    schemas,
    used,
  );
  const owned = groupBy([...schemas.keys()], (name) => owners.get(name));
  const declared = (name: string): Declaration => ({
    name: names.get(name) as string,
    schema: resolve(name, schemas),
  });

  function groupOf(slug: string, area: string | undefined): CodeGroup {
    const own = area === undefined ? [] : (hooks.get(area) ?? []);
    const declarations = (owned.get(area) ?? []).map(declared);
    const declare = (schema: Schema | undefined, wanted: string): string | undefined => {
      if (schema === undefined) return undefined;
      if (isReference(schema)) return names.get(schema.$ref);
      const name = claim(wanted);
      declarations.push({ name, schema });
      return name;
    };
    const placed = own.map(
      (
        { input: inputSchema, received, output: outputSchema, metadata, errors = [], ...hook },
        index,
      ): PlacedHook => {
        const stem = identifier(hook.name, "Hook");
        const input = declare(inputSchema, `${stem}Input`);
        const { output, outputSuffix } = kindTraits[hook.kind];
        const isWhole = output === "input" && hook.value === undefined;
        return {
          hook,
          input,
          received: received && names.get(received.$ref),
          output: isWhole ? input : declare(outputSchema, stem + outputSuffix),
          metadata: declare(metadata, `${stem}Metadata`),
          errors: errors.map((error) => ({
            ...error,
            data: declare(error.data, `${stem}${identifier(error.reason, "Error")}Data`),
          })),
          wrappers: wrappersOf(own[index]!, schemas),
          isUntyped: saysNothing(outputSchema ?? true),
        };
      },
    );

    const roots = [...(owned.get(area) ?? []).map(($ref) => ({ $ref })), ...own.flatMap(schemasOf)];
    const reached = [...reachableFrom(roots, schemas)];
    const stem = identifier(slug, "Area");
    const group = {
      slug,
      names: { hooks: claim(`${stem}Hooks`), methods: claim(`${stem}Methods`) },
      hooks: placed,
      declarations,
      reached: reached.map((name) => [name, names.get(name) as string] as const),
      borrowed: reached.filter((name) => owners.get(name) !== area).map(declared),
    };
    const content =
      area === undefined
        ? schemaDigests(
            reached.map((name) => ({ name })),
            model,
          )
        : digests.get(area);
    const allNames = [declarations, group.borrowed].map((list) => list.map(({ name }) => name));
    return { ...group, digest: digestOf([content, slug, group.names, group.reached, allNames]) };
  }

  const areas = model.areas
    .filter(({ name }) => hooks.has(name))
    .map(({ name, slug }) => groupOf(slug, name));
  const slugs = new Set(areas.map(({ slug }) => slug.toLowerCase()));
  return {
    model,
    schemas,
    typeNames: names,
    areas,
    shared: groupOf(claimName("shared", slugs, "-"), undefined),
  };
}

function saysNothing(schema: Schema): boolean {
  return typeof schema === "boolean" ? schema : Object.keys(schema).every(isAnnotation);
}

function isReference(schema: Schema): schema is { readonly $ref: string } {
  if (typeof schema === "boolean") return false;
  const { $ref, ...siblings } = schema;
  return $ref !== undefined && saysNothing(siblings);
}
