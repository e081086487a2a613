import type { Model } from "../../catalog/model.js";
import { segmentsOf } from "../../catalog/names.js";
import { requiresNothing } from "../../schema/empty-object.js";
import { docComment, propertyKey, stringLiteral } from "../../schema/escapes.js";
import { print } from "../../schema/typescript/type-text.js";
import type { EmitOptions, OutputFile } from "../emitter.js";
import { hookDocs } from "./hook-docs.js";
import { hookTypes, namesIn, outcomeTypes } from "./hook-types.js";
import { groupBy, type Layout, type Part, type PlacedHook } from "./layout.js";
import { sourceFile, specifier } from "./source-file.js";

interface Member {
  readonly name: string;
  readonly type: string;
  readonly docs: string;
}

/** `client.ts`, and the types of its methods under `client/`. */
export function clientFiles(layout: Layout, options: EmitOptions): OutputFile[] {
  const { model } = layout;
  // Interfaces cannot each give part of one property, so a namespace goes whole to the first area that uses it.
  const placed = layout.areas.flatMap((part) => part.hooks.map((hook) => ({ part, hook })));
  const namespaces = groupBy(placed, ({ hook }) => segmentsOf(hook.hook.name)[0] as string);
  const homes = [...groupBy([...namespaces.values()], ([first]) => first?.part as Part)];

  const entry = sourceFile("client.ts", {
    imports: [
      { from: "hookspec/client", values: ["defineClient"], types: ["Client as ClientOf", "Transport"] },
      ...homes.map(([{ slug, names }]) => ({
        from: specifier(`./client/${slug}`, options),
        types: [names.methods],
      })),
      { from: specifier("./types", options), types: ["Capability", "Hooks"] },
    ],
    statements: [
      {
        docs: "A method per hook.",
        interface: { name: "Methods", extends: homes.map(([{ names }]) => names.methods) },
      },
      {
        docs: "The catalog, as the generic types of hookspec take it.",
        interface: {
          name: "Types",
          properties: [
            { name: "hooks", type: "Hooks" },
            { name: "methods", type: "Methods" },
            { name: "capability", type: "Capability" },
            { name: "open", type: openNames(model, [...namespaces.keys()]) },
          ],
        },
      },
      {
        docs: "A client of this catalog, on any transport.",
        alias: { name: "Client", type: "ClientOf<Types>" },
      },
      {
        docs: "Makes a client that sends each hook through `transport`.",
        constant: {
          name: "createHooksProxy",
          type: "(transport: Transport) => Client",
          initializer: `/* @__PURE__ */ defineClient<Types>([${model.hooks.map(({ name }) => stringLiteral(name)).join(", ")}])`,
        },
      },
    ],
  });
  const files = homes.map(([part, groups]) =>
    partFile(
      part,
      groups.flat().map(({ hook }) => hook),
      layout,
      options,
    ),
  );
  return [entry, ...files];
}

function openNames({ open }: Model, namespaces: readonly string[]): string {
  // Without `& {}` the pattern would swallow the declared names in a union, and editors would stop offering them.
  const names = (allowed: unknown): string => (allowed ? '`${string}${"." | ":"}${string}` & {}' : "never");
  const reserved = print(open ? namespaces.map(stringLiteral) : []);
  return `{ action: ${names(open?.action)}; filter: ${names(open?.filter)}; reserved: ${reserved} }`;
}

function partFile(
  part: Part,
  hooks: readonly PlacedHook[],
  layout: Layout,
  options: EmitOptions,
): OutputFile {
  const members = membersOf(hooks, 0, layout);
  const used = namesIn(members.map(({ type }) => type));
  const own = new Set(hooks.flatMap(({ input, output }) => [input?.name, output?.name]));
  const properties = members.map(({ name, type, docs }) => ({
    name,
    type,
    isReadonly: true,
    docs: docs ? [docs] : [],
    leadingTrivia: "\n",
  }));
  return sourceFile(`client/${part.slug}.ts`, {
    imports: [
      {
        from: "hookspec/client",
        types: ["CallOptions", ...used.filter((name) => outcomeTypes.includes(name))],
      },
      { from: specifier("../types", options), types: used.filter((name) => own.has(name)) },
    ],
    statements: [{ interface: { name: part.names.methods, properties } }],
  });
}

/** The properties at one depth of the method tree. They are not methods, since they work without their object. */
function membersOf(hooks: readonly PlacedHook[], depth: number, layout: Layout): Member[] {
  const groups = groupBy(hooks, ({ hook }) => segmentsOf(hook.name)[depth] as string);
  return [...groups].map(([segment, group]) => {
    const name = propertyKey(segment);
    const leaf = group.find(({ hook }) => segmentsOf(hook.name).length === depth + 1);
    if (leaf) return { name, type: signature(leaf, layout), docs: hookDocs(leaf.hook) };
    const below = membersOf(group, depth + 1, layout).map(
      (member) => `${docComment(member.docs)}readonly ${member.name}: ${member.type};`,
    );
    return { name, type: `{\n${below.join("\n\n")}\n}`, docs: "" };
  });
}

function signature(placed: PlacedHook, layout: Layout): string {
  const { input, output } = hookTypes(placed);
  const isOptional = !placed.input || requiresNothing(placed.input.schema, layout.schemas);
  return `(input${isOptional ? "?" : ""}: ${input}, options?: CallOptions) => Promise<${output}>`;
}
