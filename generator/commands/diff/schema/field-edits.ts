import { canonicalJson } from "../../../model/json.js";
import type { Json, Schema } from "../../../model/model.js";
import { fieldsOf } from "../../../model/schema/fields.js";
import type { SchemaContext } from "../../../model/schema/shapes/context.js";
import { field, fieldNames, item, otherFields, prefixLength } from "../../../model/schema/shapes/members.js";
import { keyOf, type Shape, shapesOf, type ValueSet, valuesOf } from "../../../model/schema/shapes/shapes.js";
import { tagsDiffer } from "../../../model/schema/tags.js";
import { portableType } from "../../../model/ts-types.js";
import { maxPaths } from "./inclusion.js";
import { fieldStep, variantStep } from "./mismatch.js";
import type { Sameness } from "./sameness.js";

const maxDepth = 200;

/** A change to what a schema declares, which need not change what it accepts. */
export type FieldEdit =
  | { readonly edit: "added" | "removed" | "deprecated" | "closed" | "opened"; readonly path: string }
  | {
      readonly edit: "default" | "tsType";
      readonly path: string;
      readonly from: Json | undefined;
      readonly to: Json | undefined;
    };

/** Both catalogs, with a sameness that heeds `default` and `deprecated`. */
export interface Versions {
  readonly before: SchemaContext;
  readonly after: SchemaContext;
  readonly same: Sameness;
}

/** A place at which both versions refer to the same named schema. */
export interface SchemaUse {
  readonly name: string;
  readonly path: string;
}

/**
 * The fields that came, went, were deprecated or got another default, and the objects that were closed or opened.
 * `uses` are the named schemas on the way to what changed, the outer before the inner.
 */
export function fieldEdits(
  oldSchema: Schema,
  newSchema: Schema,
  versions: Versions,
): { edits: FieldEdit[]; uses: SchemaUse[] } {
  const { before, after, same } = versions;
  const edits: FieldEdit[] = [];
  const uses: SchemaUse[] = [];
  const visits = new Map<string, number>();
  const entered = new Set<string>();

  const visit = (was: ValueSet, is: ValueSet, path: string): void => {
    const key = `${keyOf(was, before)} ${keyOf(is, after)}`;
    const times = visits.get(key) ?? 0;
    if (entered.has(key) || entered.size >= maxDepth || times >= maxPaths) return;
    if (
      was.must.length === is.must.length &&
      was.must.every((each, index) => same(each, is.must[index] as Schema))
    )
      return;
    visits.set(key, times + 1);
    entered.add(key);

    const [olds, news] = [shapesOf(was, before), shapesOf(is, after)];
    edits.push(...annotationEdits(olds, news, path));
    uses.push(...commonUses(olds, news, path));
    for (const [old, now] of pairs(olds, news, versions)) {
      const variant = path + variantStep(old, olds, before);
      if (variant !== path) uses.push(...commonUses([old], [now], variant));
      if (old.type === "object") visitFields(old, now, olds, news, variant);
      else visitItems(old, now, path);
    }
    entered.delete(key);
  };

  const visitFields = (old: Shape, now: Shape, olds: Shape[], news: Shape[], path: string): void => {
    const [oldNames, newNames] = [fieldNames(old), fieldNames(now)];
    // A field that moved to another variant of the same object has neither come nor gone.
    const stillThere = new Set(news.filter((each) => alike(old, each, versions)).flatMap(declaredFields));
    const alreadyThere = new Set(olds.filter((each) => alike(each, now, versions)).flatMap(declaredFields));
    for (const name of new Set([...declaredFields(old), ...declaredFields(now)])) {
      const at = path + fieldStep(name);
      if (!stillThere.has(name)) edits.push({ edit: "removed", path: at });
      else if (!alreadyThere.has(name)) edits.push({ edit: "added", path: at });
      else visit(field(old, name, before, oldNames), field(now, name, after, newNames), at);
    }
    if (isClosed(old) !== isClosed(now)) edits.push({ edit: isClosed(now) ? "closed" : "opened", path });
    const newGroups = otherFields(now, after);
    for (const group of otherFields(old, before)) {
      const partner = newGroups.find(({ pattern }) => pattern === group.pattern);
      if (partner) visit(group, partner, `${path}.*`);
    }
  };

  const visitItems = (old: Shape, now: Shape, path: string): void => {
    const last = Math.max(prefixLength(old), prefixLength(now));
    for (let index = 0; index <= last; index++) {
      visit(item(old, index), item(now, index), path + (index === last ? "[]" : `[${index}]`));
    }
  };

  visit(valuesOf(oldSchema), valuesOf(newSchema), "");
  return { edits, uses };
}

function commonUses(olds: readonly Shape[], news: readonly Shape[], path: string): SchemaUse[] {
  const namesIn = (shapes: readonly Shape[]): Set<string> =>
    new Set(shapes.flatMap(({ parts }) => parts.flatMap(({ $ref }) => $ref ?? [])));
  const kept = namesIn(news);
  return [...namesIn(olds)].filter((name) => kept.has(name)).map((name) => ({ name, path }));
}

function isClosed({ parts }: Shape): boolean {
  return parts.some((part) => part.additionalProperties === false || part.unevaluatedProperties === false);
}

/** A field whose schema is `false` is forbidden, not offered. */
function declaredFields({ parts }: Shape): string[] {
  return [...fieldsOf(parts)].flatMap(([name, { schemas }]) => (schemas.includes(false) ? [] : [name]));
}

function annotationEdits(olds: readonly Shape[], news: readonly Shape[], path: string): FieldEdit[] {
  if (olds.length === 0 || news.length === 0) return [];
  const deprecated = (shapes: readonly Shape[]): boolean =>
    shapes.every(({ parts }) => parts.some((part) => part.deprecated));
  const defaultOf = (shapes: readonly Shape[]): Json | undefined =>
    shapes[0]?.parts.find(
      (part) => part.default !== undefined && shapes.every(({ parts }) => parts.includes(part)),
    )?.default;
  const [from, to] = [defaultOf(olds), defaultOf(news)];
  const edits: FieldEdit[] = deprecated(news) && !deprecated(olds) ? [{ edit: "deprecated", path }] : [];
  if (canonicalJson(from) !== canonicalJson(to)) edits.push({ edit: "default", path, from, to });
  const [was, is] = [olds, news].map((shapes) => {
    const types = shapes.flatMap(({ parts }) => parts.flatMap(({ tsType }) => tsType ?? []));
    return [...new Set(types.map(portableType))].sort().join(" | ") || undefined;
  });
  if (was !== is) edits.push({ edit: "tsType", path, from: was, to: is });
  return edits;
}

function alike(old: Shape, now: Shape, { before, after }: Versions): boolean {
  return old.type === now.type && !tagsDiffer(old.parts, before.schemas, now.parts, after.schemas);
}

/** Gives each old object or array the new one that is most like it, and none of those twice. */
function pairs(olds: readonly Shape[], news: readonly Shape[], versions: Versions): [Shape, Shape][] {
  const likeness = (old: Shape, now: Shape): number => {
    const unchanged = old.parts.filter((part) => now.parts.some((other) => versions.same(part, other)));
    const [a, b] = [fieldNames(old), fieldNames(now)];
    return unchanged.length + [...a].filter((name) => b.has(name)).length / (new Set([...a, ...b]).size + 1);
  };
  const ranked = olds
    .filter(({ type, values }) => !values && (type === "object" || type === "array"))
    .flatMap((old) =>
      news
        .filter((now) => !now.values && alike(old, now, versions))
        .map((now) => ({ old, now, rank: likeness(old, now) })),
    )
    .sort((a, b) => b.rank - a.rank);

  const taken = new Set<Shape>();
  return ranked.flatMap(({ old, now }): [Shape, Shape][] => {
    if (taken.has(old) || taken.has(now)) return [];
    taken.add(old).add(now);
    return [[old, now]];
  });
}
