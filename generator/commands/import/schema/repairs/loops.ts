import type { Schema } from "../../../../model/model.js";
import { conditionals, unions } from "../../../../model/schema/in-place.js";
import type { OpenSchema } from "../conversion.js";
import type { Losses } from "../losses.js";

type Schemas = Map<string, Schema>;
type Referrer = OpenSchema & { $ref: string };

/**
 * Removes the references by which a schema applies to one value for ever. `baseName` gives a free name for the
 * part of a union that its variants share.
 */
export function breakLoops(schemas: Schemas, losses: Losses, baseName: (name: string) => string): void {
  for (const name of Array.from(schemas.keys())) splitParent(name, schemas, losses, baseName);
  cutLoops(schemas, losses);
}

/** OpenAPI's usual loop: `Pet` is one of `Cat` and `Dog`, which each extend `Pet`. They mean its common fields. */
function splitParent(
  name: string,
  schemas: Schemas,
  losses: Losses,
  baseName: (name: string) => string,
): void {
  const parent = schemas.get(name);
  if (typeof parent !== "object") return;
  const variants = new Set(
    unions(parent)
      .flat()
      .flatMap((branch) => referrers(branch, true)),
  );
  const backLinks: Referrer[] = [];
  const own = new Set(variants);
  for (const link of variants) {
    if (link.$ref !== name) for (const next of referrers(schemas.get(link.$ref), false)) variants.add(next);
    else if (!own.has(link)) backLinks.push(link);
  }
  if (backLinks.length === 0) return;
  const { oneOf: _oneOf, anyOf: _anyOf, ...common } = parent;
  const base = baseName(name);
  schemas.set(base, common);
  losses.inherit(common, parent);
  for (const backLink of backLinks) backLink.$ref = base;
  const help =
    "Each was defined by the other, which no validator can finish. The new schema has the fields that they share.";
  const origin = losses.origins.get(parent);
  origin?.findings.note(`The variants of ${name} now extend ${base}, not ${name} itself`, help, origin);
}

/** A depth-first search with its own stack, since a chain of references may be very long. */
function cutLoops(schemas: Schemas, losses: Losses): void {
  const states = new Map<string, "open" | "done">();
  const stack: { name: string; links: Referrer[] }[] = [];
  const enter = (name: string): void => {
    states.set(name, "open");
    stack.push({ name, links: referrers(schemas.get(name), true) });
  };
  for (const start of schemas.keys()) {
    if (!states.has(start)) enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const link: OpenSchema | undefined = top.links.pop();
      if (!link) {
        states.set(top.name, "done");
        stack.pop();
      } else if (link.$ref !== undefined && !states.has(link.$ref)) enter(link.$ref);
      else if (link.$ref !== undefined && states.get(link.$ref) === "open") {
        const help =
          "It made a schema its own definition. A schema may refer back to itself only from a property or an item.";
        losses.origins
          .get(link)
          ?.get("$ref")
          .lose(`the reference from ${top.name} back to ${link.$ref}`, help);
        losses.record(link, "reference");
        delete link.$ref;
      }
    }
  }
}

/** The parts of a schema that apply a `$ref` to its own value: always, or with `conditional` in some cases too. */
function referrers(schema: Schema | undefined, conditional: boolean): Referrer[] {
  if (typeof schema !== "object") return [];
  const sometimes = conditional ? [...unions(schema).flat(), ...conditionals(schema), schema.not] : [];
  const inner = [...(schema.allOf ?? []), ...sometimes].flatMap((part) => referrers(part, conditional));
  return schema.$ref === undefined ? inner : [schema as Referrer, ...inner];
}
