import { commentText, docComment, propertyKey, stringLiteral } from "../../escapes.js";
import { typeOf } from "../../model/schema/type-builder.js";
import type { EmitOptions, OutputFile } from "../emitter.js";
import { hookDocs } from "./hook-docs.js";
import { declaredParts, hookTypes, outcomeTypes } from "./hook-types.js";
import type { CodeGroup, Layout } from "./layout.js";
import { namesIn, ts, unionCode } from "./printer/code.js";
import { schemaDocs } from "./printer/schema-docs.js";
import { printType } from "./printer/type-printer.js";
import {
  entryFile,
  interfaceOf,
  joinedInterface,
  type Module,
  runtimeModule,
  sourceFile,
  specifier,
  type Statement,
} from "./source-file.js";

/** `types.ts`, and the files under `types/` that it gathers. */
export function typeFiles(layout: Layout, options: EmitOptions): OutputFile[] {
  const { areas, shared, model } = layout;
  const groups = shared.declarations.length > 0 ? [...areas, shared] : areas;
  const from = (group: CodeGroup): string => specifier(`./types/${group.slug}`, options);
  const capabilities = model.capabilities.map(
    ({ name, description }) => `\n${docComment(commentText(description))}| ${stringLiteral(name)}`,
  );
  const ofHook = (side: string): Statement => ({
    docs: side === "input" ? "What a hook takes." : "What a hook's caller gets.",
    alias: {
      name: side === "input" ? "HookInput" : "HookOutput",
      typeParameters: [{ name: "N", constraint: "HookName" }],
      type: `Hooks[N]["${side}"]`,
    },
  });

  const entry = entryFile("types.ts", {
    imports: areas.map((group) => ({ from: from(group), types: [group.names.hooks] })),
    typesFrom: groups.map(from),
    statements: [
      joinedInterface(
        "Hooks",
        areas.map(({ names }) => names.hooks),
        "Every hook, by name.",
      ),
      { docs: "The name of a hook.", alias: { name: "HookName", type: "keyof Hooks" } },
      ofHook("input"),
      ofHook("output"),
      {
        docs: "What a plugin or a caller may be granted.",
        alias: { name: "Capability", type: capabilities.join("") || "never" },
      },
    ],
  });
  const files = groups.map((group) =>
    sourceFile(`types/${group.slug}.ts`, [group.digest, shared.slug], () =>
      groupModule(group, layout, options),
    ),
  );
  return [entry, ...files];
}

function groupModule(group: CodeGroup, layout: Layout, options: EmitOptions): Module {
  const nameOf = (name: string): string => layout.typeNames.get(name) as string;
  const aliases = group.declarations.map(({ name, schema }) => ({
    name,
    docs: schemaDocs(schema),
    type: unionCode(printType(typeOf(schema, layout.schemas), layout.schemas, nameOf)),
  }));
  const properties = group.hooks.map((placed) => {
    const { name, kind, permissions } = placed.hook;
    const { input, result, output } = hookTypes(placed);
    const handledBy = permissions.handle === "host" ? "host" : "plugins";
    const type = ts`{\nkind: "${kind}";\nhandledBy: "${handledBy}";\ninput: ${input};\nresult: ${result};\noutput: ${output};\n${declaredParts(placed)}}`;
    return { name: propertyKey(name), type, docs: hookDocs(placed) };
  });

  const used = namesIn([...aliases, ...properties].map(({ type }) => type));
  const foreign = new Set(group.borrowed.map(({ name }) => name));
  return {
    imports: [
      { from: runtimeModule("client", options), types: used.filter((name) => outcomeTypes.includes(name)) },
      {
        from: specifier(`./${layout.shared.slug}`, options),
        types: used.filter((name) => foreign.has(name)),
      },
    ],
    statements: [
      ...aliases.map(({ name, docs, type }) => ({ docs, alias: { name, type: type.text } })),
      ...(properties.length > 0 ? [interfaceOf(group.names.hooks, properties)] : []),
    ],
    ...(properties.length > 0 && {
      biomeIgnores: { "lint/suspicious/noConfusingVoidType": "results are return types" },
    }),
  };
}
