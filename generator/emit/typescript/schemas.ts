import { propertyKey, stringLiteral } from "../../escapes.js";
import type { Hook, Schema, SchemaObject } from "../../model/model.js";
import { callerResult, wireResult } from "../../model/results.js";
import { asObject, isLeaf } from "../../model/schema/keywords.js";
import { mapSubschemas } from "../../model/schema/walk.js";
import { holdersOfTsTypes } from "../../model/ts-types.js";
import type { EmitOptions, Emitter, OutputFile } from "../emitter.js";
import { type Declaration, type Layout, layOut, type PlacedHook } from "./layout.js";
import { block, entry } from "./literal.js";
import { typeNamer } from "./printer/type-names.js";
import { entryFile, runtimeModule, specifier, type Statement, uncheckedBanner } from "./source-file.js";
import { validatorModule, validatorName } from "./validators.js";
import { opaqueWrappers, wrapped } from "./wrapped-validators.js";

/** Writes `schemas.ts`: the catalog's schemas for other libraries. It uses the types and validators of `code`. */
export const schemasEmitter: Emitter = {
  name: "schemas",
  emit(model, options) {
    const layout = layOut(model);
    const results = resultsOf(layout);
    const files = [entryOf(layout, options), tableFile(layout, results, options)];
    return results.declarations.length > 0 ? [...files, resultsFile(layout, results, options)] : files;
  },
};

function entryOf({ model, typeNames }: Layout, options: EmitOptions): OutputFile {
  const named = model.schemas.map(
    ({ name }) => `readonly ${propertyKey(name)}: StandardSchema<types.${typeNames.get(name)}>;\n`,
  );
  const perHook = (type: string): string =>
    `{\nreadonly [N in types.HookName]: StandardSchema<types.${type}<N>>;\n}`;
  const exported = (name: string, alias: string, type: string, docs: string): Statement[] => [
    { docs: `The type of \`${name}\`.`, alias: { name: alias, type } },
    { docs, constant: { name, type: alias, initializer: `table.${name}` } },
  ];
  return entryFile("schemas.ts", {
    imports: [
      { from: runtimeModule("validators", options), types: ["StandardSchema"] },
      { from: specifier("./schemas/index", options), namespace: "table" },
      { from: specifier("./types", options), typeNamespace: "types" },
    ],
    statements: [
      ...exported(
        "schemas",
        "Schemas",
        named.length > 0 ? `{\n${named.join("")}}` : "Record<never, never>",
        "Each named schema, as a Standard Schema and a Standard JSON Schema.",
      ),
      ...exported("inputs", "Inputs", perHook("HookInput"), "What each hook takes."),
      ...exported("outputs", "Outputs", perHook("HookOutput"), "What each hook's caller gets."),
    ],
  });
}

/** What the callers of the hooks get. */
interface Results {
  /** By hook. A hook that gives nothing is absent. */
  readonly byHook: ReadonlyMap<string, { readonly name: string; readonly optional: boolean }>;
  /** The results that are more than the hook's output, such as a collect's list. `code` has no validator for them. */
  readonly declarations: readonly Declaration[];
}

function resultsOf(layout: Layout): Results {
  const claim = typeNamer(ownersOf(layout).keys());
  const hooks = new Map(layout.model.hooks.map((hook) => [hook.name, hook]));
  const names = new Map<Schema, string>();
  const byHook = new Map<string, { name: string; optional: boolean }>();
  for (const { hook: placed, output } of placedHooks(layout)) {
    const hook = hooks.get(placed.name) as Hook;
    const result = wireResult(callerResult(hook), hook);
    if (!result) continue;
    const { schema, optional } = result;
    if (schema !== hook.output && !names.has(schema)) names.set(schema, claim(`${output ?? "Gate"}Outcome`));
    byHook.set(hook.name, {
      name: (schema === hook.output ? output : names.get(schema)) as string,
      optional,
    });
  }
  return { byHook, declarations: [...names].map(([schema, name]) => ({ name, schema })) };
}

function placedHooks({ areas }: Layout): PlacedHook[] {
  return areas.flatMap(({ hooks }) => hooks);
}

/** The slug of the group that has each declaration. */
function ownersOf({ areas, shared }: Layout): Map<string, string> {
  return new Map(
    [...areas, shared].flatMap(({ slug, declarations }) => declarations.map(({ name }) => [name, slug])),
  );
}

function resultsFile(layout: Layout, { declarations }: Results, options: EmitOptions): OutputFile {
  function render(): Promise<string> {
    const slugs = new Map([...ownersOf(layout)].map(([name, slug]) => [validatorName(name), slug]));
    const moduleOf = (validator: string): string =>
      specifier(`../validators/${slugs.get(validator)}`, options);
    return validatorModule(declarations, layout, moduleOf, options);
  }
  return { path: "schemas/results.ts", format: false, render };
}

function tableFile(layout: Layout, results: Results, options: EmitOptions): OutputFile {
  function render(): string {
    const modules = [
      ...[...layout.areas, layout.shared].map(({ slug, declarations }) => ({
        path: `../validators/${slug}`,
        declarations,
      })),
      { path: "./results", declarations: results.declarations },
    ].filter(({ declarations }) => declarations.length > 0);
    const all = modules.flatMap(({ declarations }) => declarations.map(({ schema }) => schema));
    const holders = new Set<Schema>(holdersOfTsTypes(all, layout.schemas));
    const sources = modules.flatMap(({ declarations }, index) =>
      declarations.map(({ name, schema }) => {
        const json = JSON.stringify(asObject(withTypeNames(schema, layout)));
        const wrappers = holders.has(schema) ? opaqueWrappers(schema, layout.schemas) : [];
        return entry(
          name,
          `[${wrapped(`from${index}.${validatorName(name)}`, wrappers)}, ${stringLiteral(json)}]`,
        );
      }),
    );
    const row = (key: string, method: string, name: string | undefined): string =>
      entry(key, `table.${method}(${name === undefined ? "" : stringLiteral(name)})`);
    const hooks = placedHooks(layout);
    const named = layout.model.schemas.map(({ name }) => row(name, "value", layout.typeNames.get(name)));
    const inputs = hooks.map(({ hook, input }) => row(hook.name, "input", input));
    const outputs = hooks.map(({ hook }) => {
      const result = results.byHook.get(hook.name);
      return row(hook.name, result?.optional ? "optional" : "value", result?.name);
    });
    const lines = [
      `import * as library from ${stringLiteral(runtimeModule("validators", options))};`,
      `import type { Inputs, Outputs, Schemas } from ${stringLiteral(specifier("../schemas", options))};`,
      ...modules.map(
        ({ path }, index) => `import * as from${index} from ${stringLiteral(specifier(path, options))};`,
      ),
      `const table = new library.SchemaTable(${block(sources)});`,
      `export const schemas: Schemas = ${block(named)};`,
      `export const inputs: Inputs = ${block(inputs)};`,
      `export const outputs: Outputs = ${block(outputs)};`,
    ];
    return `${uncheckedBanner}${lines.join("\n")}\n`;
  }
  return { path: "schemas/index.ts", format: false, render };
}

/** A schema whose references name declarations, which are the keys of the table. */
function withTypeNames(schema: Schema, layout: Layout): Schema {
  if (typeof schema === "boolean" || isLeaf(schema)) return schema;
  const mapped: SchemaObject = mapSubschemas(schema, (child) => withTypeNames(child, layout));
  return mapped.$ref === undefined
    ? mapped
    : { ...mapped, $ref: layout.typeNames.get(mapped.$ref) as string };
}
