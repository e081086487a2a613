import { canonicalJson, isObject, type JsonObject, stepsOf, valueAt } from "../../../model/json.js";
import type { Schema, SchemaObject } from "../../../model/model.js";
import { claimName } from "../../../model/names.js";
import { mapSubschemas } from "../../../model/schema/walk.js";

/** A schema, with the document that its references point into. */
interface Part {
  readonly schema: Schema;
  readonly document: JsonObject;
}

/** A named schema, and the export that it came from. */
export interface Definition {
  readonly schema: Schema;
  readonly origin: string;
}

/** The names that libraries make up for a recursive schema. */
const madeUp = /^(?:__schema|intersection|union|alias)?\d+$/;

/**
 * Joins a JSON Schema for each export into one set of definitions. Each export comes with copies of the others
 * that it uses, inline or in its `$defs`. Those become references again. The result has what `isWanted`, and what
 * that uses.
 */
export function joinExports(
  exports: ReadonlyMap<string, JsonObject>,
  isWanted: (name: string) => boolean,
): Map<string, Definition> {
  const roots = new Map([...exports].map(([name, document]) => [name, rootOf(document)]));
  const names = new Map([...roots].toReversed().map(([name, part]) => [identityOf(part), name]));
  const taken = new Set([...exports.keys()].map((name) => name.toLowerCase()));
  const parts = new Map([...roots].map(([name, part]) => [name, { ...part, origin: name }]));
  const wanted = new Set([...roots.keys()].filter(isWanted));
  const refer = (name: string): string => {
    wanted.add(name);
    return `#/$defs/${encodeURIComponent(name.replaceAll("~", "~0").replaceAll("/", "~1"))}`;
  };

  const definitions = new Map<string, Definition>();
  for (const name of wanted) {
    const { schema: root, document, origin } = parts.get(name) as Part & Definition;
    const nameOf = (ref: string, schema: Schema): string => {
      const identity = identityOf({ schema, document });
      if (!names.has(identity)) {
        const key = stepsOf(ref).at(-1) ?? "";
        const claimed = claimName(madeUp.test(key) ? `${origin}Part` : key, taken);
        names.set(identity, claimed);
        parts.set(claimed, { schema, document, origin });
      }
      return names.get(identity) as string;
    };
    const rewrite = (schema: Schema): Schema => {
      if (typeof schema !== "object") return schema;
      // Two plain strings are alike by chance, and two equal objects or lists of values hardly ever.
      const isTelling =
        schema !== root && Boolean(schema.properties ?? schema.enum ?? schema.oneOf ?? schema.anyOf);
      const known = isTelling ? names.get(identityOf({ schema, document })) : undefined;
      if (known !== undefined) return { $ref: refer(known) };
      const target = targetOf(schema, document);
      const copy = mapSubschemas(bare(schema), rewrite);
      return target === undefined ? copy : { ...copy, $ref: refer(nameOf(schema.$ref as string, target)) };
    };
    definitions.set(name, { schema: rewrite(root), origin });
  }
  return definitions;
}

/** A document that only points at one of its definitions stands for that. */
function rootOf(document: JsonObject): Part {
  const isAlias = Object.keys(bare(document)).join() === "$ref";
  return { schema: (isAlias ? targetOf(document, document) : undefined) ?? document, document };
}

function targetOf({ $ref }: SchemaObject, document: JsonObject): Schema | undefined {
  const target = $ref?.startsWith("#") ? valueAt(document, stepsOf($ref)) : undefined;
  return isObject(target) || typeof target === "boolean" ? target : undefined;
}

function bare(schema: SchemaObject): SchemaObject {
  return Object.fromEntries(
    Object.entries(schema).filter(([keyword]) => !/^\$(?:schema|defs)$/.test(keyword)),
  );
}

/** Text that is the same for two schemas that say the same, whatever their references are called. */
function identityOf({ schema: start, document }: Part): string {
  const reached = [start];
  const numbered = (schema: Schema): Schema => {
    if (typeof schema !== "object") return schema;
    const [copy, target] = [mapSubschemas(bare(schema), numbered), targetOf(schema, document)];
    if (target === undefined) return copy;
    if (!reached.includes(target)) reached.push(target);
    return { ...copy, $ref: String(reached.indexOf(target)) };
  };
  const bodies: Schema[] = [];
  // An array's iteration also visits what is added during it.
  for (const schema of reached) bodies.push(numbered(schema));
  return canonicalJson(bodies);
}
