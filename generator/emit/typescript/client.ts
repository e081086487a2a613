import { docComment, propertyKey, stringLiteral } from "../../escapes.js";
import { groupBy } from "../../model/json.js";
import type { Model } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { requiresNothing } from "../../model/schema/fields.js";
import type { EmitOptions, OutputFile } from "../emitter.js";
import { hookDocs } from "./hook-docs.js";
import { hookTypes, outcomeTypes } from "./hook-types.js";
import type { CodeGroup, Layout, PlacedHook } from "./layout.js";
import { type Code, joinCode, namesIn, reference, ts } from "./printer/code.js";
import {
  entryFile,
  interfaceOf,
  joinedInterface,
  type Module,
  type Property,
  runtimeModule,
  sourceFile,
  specifier,
} from "./source-file.js";

interface Method extends PlacedHook {
  /** Its input may be left out. */
  readonly isOptional: boolean;
}

/** `client.ts`, and the types of its methods under `client/`. */
export function clientFiles(layout: Layout, options: EmitOptions): OutputFile[] {
  const { model } = layout;
  // Interfaces cannot each give part of one property, so a namespace goes whole to the first area that uses it.
  const placed = layout.areas.flatMap((group) => group.hooks.map((hook) => ({ group, hook })));
  const namespaces = groupBy(placed, ({ hook }) => segmentsOf(hook.hook.name)[0] as string);
  const byArea = [...groupBy([...namespaces.values()], ([first]) => first?.group as CodeGroup)];

  const entry = entryFile("client.ts", {
    imports: [
      {
        from: runtimeModule("client", options),
        values: ["defineClient", "isRejection as hasReason"],
        types: ["Client as ClientOf", "RejectionTest", "Transport"],
      },
      ...byArea.map(([{ slug, names }]) => ({
        from: specifier(`./client/${slug}`, options),
        types: [names.methods],
      })),
      { from: specifier("./types", options), types: ["Capability", "Hooks"] },
    ],
    statements: [
      joinedInterface(
        "Methods",
        byArea.map(([{ names }]) => names.methods),
        "A method per hook.",
      ),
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
      {
        docs: "Whether an error is one that a hook declares under `errors`. If so, its `data` is typed.",
        constant: {
          name: "isRejection",
          type: "RejectionTest<Types>",
          initializer: "hasReason as RejectionTest<Types>",
        },
      },
    ],
  });
  const schemaOf = new Map(model.hooks.map(({ name, input }) => [name, input]));
  const files = byArea.map(([{ slug, names }, groups]) => {
    const methods = groups.flat().map(({ hook }): Method => {
      const input = schemaOf.get(hook.hook.name);
      return { ...hook, isOptional: input === undefined || requiresNothing(input, layout.schemas) };
    });
    return sourceFile(`client/${slug}.ts`, [names, methods], () =>
      groupModule(names.methods, methods, options),
    );
  });
  return [entry, ...files];
}

function openNames({ open }: Model, namespaces: readonly string[]): string {
  // Without `& {}` the pattern would swallow the declared names in a union, and editors would stop offering them.
  const names = (allowed: unknown): string => (allowed ? '`${string}${"." | ":"}${string}` & {}' : "never");
  const reserved = (open && namespaces.map(stringLiteral).join(" | ")) || "never";
  return `{ action: ${names(open?.action)}; filter: ${names(open?.filter)}; reserved: ${reserved} }`;
}

function groupModule(name: string, methods: readonly Method[], options: EmitOptions): Module {
  const members = membersOf(methods, 0);
  const used = namesIn(members.map(({ type }) => type));
  const declared = new Set(
    methods.flatMap(({ input, received, output, metadata }) => [input, received, output, metadata]),
  );
  return {
    imports: [
      {
        from: runtimeModule("client", options),
        types: ["CallOptions", ...used.filter((type) => outcomeTypes.includes(type))],
      },
      { from: specifier("../types", options), types: used.filter((type) => declared.has(type)) },
    ],
    statements: [interfaceOf(name, members, { isReadonly: true })],
  };
}

/** One level of the tree. Its leaves are written as properties, since they work without their object. */
function membersOf(methods: readonly Method[], depth: number): Property[] {
  const groups = groupBy(methods, ({ hook }) => segmentsOf(hook.name)[depth] as string);
  return [...groups].map(([segment, group]) => {
    const name = propertyKey(segment);
    const leaf = group.find(({ hook }) => segmentsOf(hook.name).length === depth + 1);
    if (leaf) return { name, type: signature(leaf), docs: hookDocs(leaf) };
    const below = membersOf(group, depth + 1).map(
      (member) => ts`${docComment(member.docs)}readonly ${member.name}: ${member.type};`,
    );
    return { name, type: ts`{\n${joinCode(below, "\n\n")}\n}`, docs: "" };
  });
}

function signature(method: Method): Code {
  const { input, output } = hookTypes(method);
  const metadata = method.metadata === undefined ? "" : ts`<${reference(method.metadata)}>`;
  return ts`(input${method.isOptional ? "?" : ""}: ${input}, options?: CallOptions${metadata}) => Promise<${output}>`;
}
