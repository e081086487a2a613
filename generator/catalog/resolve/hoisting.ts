import { compareText } from "../../model/json.js";
import type { NamedSchema, Schema, SchemaObject } from "../../model/model.js";
import { claimName, pascalCase } from "../../model/names.js";
import { applicators } from "../../model/schema/walk.js";
import { definitionKeywords } from "../check/schema-check.js";
import type { Root, Target } from "./references.js";

/** A named schema, with the place that it came from. */
export interface Placed extends NamedSchema, Target {}

/** The catalog's schemas once every `$ref` is a plain name. */
export interface Hoisted {
  readonly named: readonly Placed[];
  readonly bodies: ReadonlyMap<Root, Schema>;
}

const idOf = (steps: readonly string[]): string => JSON.stringify(steps);
const isNamed = ({ root, steps }: Target): boolean => steps.length === 0 && root.name !== undefined;

/**
 * Names every schema that a pointer reaches, moves it out and leaves a reference in its place. `$defs` go.
 * `targets` holds, for each root, what its references lead to.
 */
export function hoist(targets: ReadonlyMap<Root, ReadonlyMap<string, Target>>): Hoisted {
  const names = nameTargets(targets);
  const named: Placed[] = [];
  const bodies = new Map<Root, Schema>();

  for (const [root, reached] of targets) {
    const nameOf = (ref: string): string => {
      const target = reached.get(ref);
      if (!target) return ref;
      return isNamed(target) ? target.root.name! : names.get(target.root)!.get(idOf(target.steps))!;
    };
    const rewrite = (schema: Schema, steps: readonly string[]): Schema => {
      const body = typeof schema === "boolean" ? schema : rewriteKeywords(schema, steps);
      const name = names.get(root)?.get(idOf(steps));
      if (name === undefined) return body;
      named.push({ name, schema: body, hoisted: true, root, steps });
      return { $ref: name };
    };
    const rewriteKeywords = (schema: SchemaObject, steps: readonly string[]): SchemaObject => {
      const rewritten = Object.entries(schema).map(([keyword, value]): [string, unknown] => {
        if (keyword === "$ref") return [keyword, nameOf(value as string)];
        if (applicators.one.has(keyword)) return [keyword, rewrite(value as Schema, [...steps, keyword])];
        const isList = applicators.list.has(keyword);
        if (!isList && !applicators.map.has(keyword) && !definitionKeywords.has(keyword))
          return [keyword, value];
        const children = Object.entries(value as Record<string, Schema>).map(
          ([key, child]) => [key, rewrite(child, [...steps, keyword, key])] as const,
        );
        return [keyword, isList ? children.map(([, child]) => child) : Object.fromEntries(children)];
      });
      return Object.fromEntries(
        rewritten.filter(([keyword]) => !definitionKeywords.has(keyword)),
      ) as SchemaObject;
    };

    const isPlain =
      !root.hasDefinitions && !names.has(root) && root.refs.every(({ ref }) => !ref.startsWith("#"));
    const schema = isPlain ? root.schema : rewrite(root.schema, []);
    bodies.set(root, schema);
    if (root.name !== undefined) named.push({ name: root.name, schema, root, steps: [] });
  }
  return { named: named.sort((a, b) => compareText(a.name, b.name)), bodies };
}

/** Names are given in an order of their own, so that they do not depend on the order of files. */
function nameTargets(
  targets: ReadonlyMap<Root, ReadonlyMap<string, Target>>,
): Map<Root, Map<string, string>> {
  const taken = new Set([...targets.keys()].map(({ name = "" }) => name.toLowerCase()));
  const unnamed = [...targets.values()]
    .flatMap((reached) => [...reached.values()].filter((target) => !isNamed(target)))
    .map((target) => ({ ...target, order: JSON.stringify([target.root.path, target.steps]) }))
    .sort((a, b) => compareText(a.order, b.order));
  const names = new Map<Root, Map<string, string>>();
  for (const { root, steps } of unnamed) {
    const inRoot = names.get(root) ?? new Map<string, string>();
    names.set(root, inRoot);
    if (!inRoot.has(idOf(steps))) inRoot.set(idOf(steps), claimName(readableName(root, steps), taken));
  }
  return names;
}

/** `#/$defs/node` in the input of `tree.walk` is `TreeWalkInputNode`. */
function readableName(root: Root, steps: readonly string[]): string {
  const words = [root.path.slice(1).join(" ")];
  for (let at = 0; at < steps.length; at++) {
    const keyword = steps[at]!;
    if (applicators.one.has(keyword)) words.push(keyword === "items" ? "item" : keyword);
    else if (applicators.list.has(keyword))
      words.push(`${keyword === "prefixItems" ? "item" : "part"} ${Number(steps[++at]) + 1}`);
    else words.push(pascalCase(steps[++at]!) || "part");
  }
  return pascalCase(words.join(" ")).slice(0, 100) || "Schema";
}
