import type { ToolDefinition } from "../../contract/catalog/definition.js";
import { type Fields, isFields } from "../../validation/fields.js";
import { maxDepth } from "../../validation/json.js";
import { mapChildren, portableSchema } from "./portable-schema.js";

type Tool = ToolDefinition["tool"];

/** A tool as model APIs take it. */
export interface PortableTool {
  readonly tool: Tool;
  /** The name that each argument has in it, if that is not its own. */
  readonly aliases: ReadonlyMap<string, string>;
}

/** Anthropic's API refuses any other name of a field. */
const portableName = /^[\w.-]{1,64}$/;

const known = new WeakMap<ToolDefinition, PortableTool>();

/** A tool's entry in `mcp.portable.json`. */
export function portableTool(definition: ToolDefinition): PortableTool {
  if (!known.has(definition)) {
    const { inputSchema, outputSchema } = definition.tool;
    const input = portableSchema(inputSchema, true);
    const aliases = aliasesFor(input);
    const tool = {
      ...definition.tool,
      name: definition.portableName,
      inputSchema: aliases.size > 0 ? renamed(input, aliases) : input,
      ...(outputSchema && { outputSchema: portableSchema(outputSchema, false) }),
    };
    known.set(definition, { tool: tool as Tool, aliases });
  }
  return known.get(definition)!;
}

/** One name stands for one field throughout a tool, so that the branches of a union agree. */
function aliasesFor(root: Fields): Map<string, string> {
  const names = new Set<string>();
  const gather = (schema: unknown): unknown => {
    if (!isFields(schema)) return schema;
    for (const name of Object.keys(schema["properties"] ?? {})) names.add(name);
    return mapChildren(schema, gather);
  };
  gather(root);
  const aliases = new Map<string, string>();
  for (const name of [...names].filter((each) => !portableName.test(each)).sort()) {
    const words = name
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/[<>=]/g, (sign) => ` ${{ "<": "lt", ">": "gt", "=": "eq" }[sign]} `);
    const stem =
      words
        .match(/[\w.-]+/g)
        ?.join("_")
        .slice(0, 60) ?? "field";
    let alias = stem;
    for (let number = 2; names.has(alias); number++) alias = `${stem}_${number}`;
    names.add(alias);
    aliases.set(name, alias);
  }
  return aliases;
}

function renamed(schema: unknown, aliases: PortableTool["aliases"]): unknown {
  if (!isFields(schema)) return schema;
  const nameOf = (name: string): string => aliases.get(name) ?? name;
  const copy = mapChildren(schema, (child) => renamed(child, aliases));
  const rekey = (keyword: string, change: (value: unknown, name: string) => unknown): void => {
    const map = copy[keyword];
    if (isFields(map))
      copy[keyword] = Object.fromEntries(
        Object.entries(map).map(([name, value]) => [nameOf(name), change(value, name)]),
      );
  };
  // The title tells a model what the field is called in descriptions and errors.
  rekey("properties", (field, name) => (aliases.has(name) ? { title: name, ...(field as Fields) } : field));
  rekey("dependentSchemas", (value) => value);
  rekey("dependentRequired", (needed) => (needed as string[]).map(nameOf));
  if (copy["required"]) copy["required"] = (copy["required"] as string[]).map(nameOf);
  // It might refuse an alias. The host still checks the real names.
  delete copy["propertyNames"];
  return copy;
}

/** Arguments under their real names. A key is taken for an alias only where the schema has that field. */
export function withRealNames(definition: ToolDefinition, args: Fields): Fields {
  const { aliases } = portableTool(definition);
  if (aliases.size === 0) return args;
  const realNames = new Map([...aliases].map(([name, alias]) => [alias, name]));
  const root = definition.tool.inputSchema;
  const own = (map: unknown, key: string): unknown =>
    isFields(map) && Object.hasOwn(map, key) ? map[key] : undefined;

  function restore(value: unknown, schemas: unknown[], depth: number): unknown {
    if (typeof value !== "object" || value === null || depth > maxDepth) return value;
    const parts = new Set(schemas.filter(isFields));
    // A set's iteration also visits what is added during it.
    for (const {
      $ref,
      allOf,
      anyOf,
      oneOf,
      if: condition,
      then,
      else: otherwise,
      dependentSchemas = {},
    } of parts) {
      const target = typeof $ref === "string" && own(root["$defs"], $ref.slice("#/$defs/".length));
      for (const part of [
        target,
        allOf,
        anyOf,
        oneOf,
        condition,
        then,
        otherwise,
        Object.values(dependentSchemas as Fields),
      ].flat())
        if (isFields(part)) parts.add(part);
    }
    const all = [...parts];
    if (all.length === 0) return value;
    if (Array.isArray(value)) {
      const itemsAt = (index: number): unknown[] =>
        all.flatMap((part) => [
          (part["prefixItems"] as unknown[] | undefined)?.[index] ?? part["items"],
          part["contains"],
          part["unevaluatedItems"],
        ]);
      return value.map((item, index) => restore(item, itemsAt(index), depth + 1));
    }
    const isNamed = (name: string): boolean =>
      all.some(
        ({ properties, required }) =>
          own(properties, name) !== undefined || (required as string[] | undefined)?.includes(name),
      );
    const entries = Object.entries(value).map(([key, field]) => {
      const real = realNames.get(key);
      const name = real !== undefined && isNamed(real) && !Object.hasOwn(value, real) ? real : key;
      const inner = all.flatMap(
        (part) =>
          own(part["properties"], name) ?? [
            part["additionalProperties"],
            part["unevaluatedProperties"],
            ...Object.values(part["patternProperties"] ?? {}),
          ],
      );
      return [name, restore(field, inner, depth + 1)];
    });
    return Object.fromEntries(entries);
  }
  return restore(args, [root], 0) as Fields;
}
