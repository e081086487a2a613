import { basename } from "node:path";
import type { Json } from "../../../model/model.js";
import { matches } from "../../../model/schema/keywords.js";
import type { References } from "../source/references.js";
import { type SourceNode, unquoted } from "../source/source-node.js";
import { fieldParts, partsOf } from "./fields.js";
import { isNullable } from "./nullable.js";
import { unicodePattern } from "./pattern.js";

/** One branch of a union that has a discriminator. */
export interface Variant {
  /** An object may match it. */
  readonly isObject: boolean;
  readonly isNullable: boolean;
  /** The only values that the branch's own schema allows for the tag, if it lists any. */
  readonly values: readonly Json[] | undefined;
  /** The values that select it, if they must be written in. */
  readonly tags: readonly Json[] | undefined;
  /** It is the `defaultMapping`, and takes whatever selects no other. */
  readonly isDefault: boolean;
}

/** The field that a discriminator names. Swagger and AsyncAPI write only that. */
export function fieldOf(discriminator: SourceNode): string | undefined {
  return typeof discriminator.value === "string"
    ? discriminator.value
    : discriminator.field("propertyName").text();
}

/** Works out which values of `field` select each branch. What a branch says of itself counts for more than its name. */
export function variantsOf(
  branches: readonly SourceNode[],
  field: string,
  discriminators: readonly SourceNode[],
  references: References,
): Variant[] {
  const mapping = new Map<string, SourceNode>();
  for (const entry of discriminators.toReversed().flatMap((each) => each.field("mapping").members()))
    mapping.set(entry.key, entry);
  const selected = new Map(
    [...mapping].map(([tag, entry]) => [tag, selectedBy(entry, branches, references)]),
  );
  const fallback = discriminators.map((each) => each.field("defaultMapping")).find(({ present }) => present);
  const defaultBranch = fallback && selectedBy(fallback, branches, references);

  const readings = branches.map((branch) => {
    const parts = partsOf([branch], references);
    const declared = fieldParts(parts, field, references);
    const values = ownValues(branch, field, references, new Set());
    const mapped = [...selected].flatMap(([tag, each]) => (each === branch ? [tag] : []));
    const nested = unionsOf(branch, references);
    const isClosed =
      declared.length === 0 && parts.some((part) => part.get("additionalProperties").value === false);
    const selectsItself = nested.some(
      ({ parent }) => fieldOf((parent as SourceNode).get("discriminator")) === field,
    );
    const isNamed = [...mapping.values()].some((entry) => isTarget(entry, branch, references));
    const implied =
      isNamed || nested.length > 0 ? [] : impliedTags(branch, references).filter((tag) => !mapping.has(tag));
    const claims =
      isClosed || selectsItself ? [] : [...mapped, ...implied].flatMap((tag) => asValue(tag, declared));
    return { branch, parts, values, claims };
  });

  return readings.map(({ branch, parts, values, claims }) => {
    const others = readings.filter((other) => other.branch !== branch);
    const isAnothers = (value: Json): boolean =>
      !claims.includes(value) &&
      others.some((other) => other.claims.includes(value) && (other.values?.includes(value) ?? true));
    const tags = values ? values.filter((value) => !isAnothers(value)) : claims;
    const types = parts.flatMap((part) =>
      part.get("type").present ? [[part.get("type").value].flat()] : [],
    );
    const isObject = types.every((list) => list.includes("object"));
    const isDefault = branch === defaultBranch && !values;
    return {
      isObject,
      isNullable: parts.some(isNullable) || types.some((list) => list.includes("null")),
      values,
      tags: isObject && !isDefault && tags.length > 0 && tags.length !== values?.length ? tags : undefined,
      isDefault,
    };
  });
}

/** The branch that a value of `mapping` names, or else the nearest branch that the schema which it names extends. */
function selectedBy(
  entry: SourceNode,
  branches: readonly SourceNode[],
  references: References,
): SourceNode | undefined {
  const named = branches.find((branch) => isTarget(entry, branch, references));
  const target = named ? undefined : targetOf(entry, references);
  if (!target) return named;
  const byEnd = new Map(branches.map((branch) => [references.chain(branch, true).at(-1), branch]));
  return byEnd.get(partsOf([target], references).find((part) => byEnd.has(part)));
}

function isTarget(entry: SourceNode, branch: SourceNode, references: References): boolean {
  if (typeof entry.value !== "string") return false;
  const chain = references.chain(branch, true).slice(1);
  const target = targetOf(entry, references);
  if (target) return references.chain(target, true).at(-1) === chain.at(-1);
  // Tools that split or bundle a document often leave its mappings pointing at the old places.
  const name = nameIn(entry.value);
  return chain.some((link) => (link.parent ? link.key : nameIn(basename(link.document.file))) === name);
}

function targetOf(entry: SourceNode, references: References): SourceNode | undefined {
  const isReference = typeof entry.value === "string" && /[#/]|\.(?:json|ya?ml)$/i.test(entry.value);
  return isReference ? references.target(entry, true) : undefined;
}

function nameIn(reference: string): string {
  return reference.slice(reference.lastIndexOf("/") + 1).replace(/\.(?:json|ya?ml)$/i, "");
}

/** The tag of a branch that no mapping names: the one that it gives in an extension, or else its name. */
function impliedTags(branch: SourceNode, references: References): string[] {
  const chain = references.chain(branch, true).slice(1);
  const stated = chain
    .flatMap((link) => [link.get("x-discriminator-value"), link.get("x-ms-discriminator-value")])
    .find(({ present }) => present);
  const tag = stated ? stated.text() : chain[0]?.parent && chain[0].key;
  return tag === undefined ? [] : [tag];
}

/** A tag, which is always written as text, as a value of its field; nothing if the field cannot have it. */
function asValue(tag: string, declared: readonly SourceNode[]): Json[] {
  const types = declared.flatMap((part) => part.get("type").value ?? []);
  if (
    !types.includes("string") &&
    types.some((type) => ["integer", "number", "boolean"].includes(type as string))
  )
    return unquoted(tag) === tag ? [] : [unquoted(tag)];
  const patterns = declared.flatMap((part) => unicodePattern(part.get("pattern").text() ?? "") ?? []);
  return patterns.every((pattern) => matches(pattern, tag)) ? [tag] : [];
}

/** The lists of branches that a schema chooses from. It has none from a parent whose variants extend that parent. */
function unionsOf(schema: SourceNode, references: References): SourceNode[] {
  const own = references.chain(schema, true);
  return partsOf([schema], references).flatMap((part) =>
    [part.get("oneOf"), part.get("anyOf")].filter(
      (list) => list.present && (own.includes(part) || !partsOf(list.items(), references).includes(part)),
    ),
  );
}

/** The only values that a schema allows for a field, if it lists them, or if each branch of a union in it does. */
function ownValues(
  schema: SourceNode,
  field: string,
  references: References,
  entered: Set<SourceNode>,
): Json[] | undefined {
  const lists = fieldParts(partsOf([schema], references), field, references).map(listedBy);
  for (const union of unionsOf(schema, references).filter((each) => !entered.has(each))) {
    entered.add(union);
    lists.push(joined(union.items().map((branch) => ownValues(branch, field, references, entered))));
  }
  const [first, ...others] = lists.filter((list) => list !== undefined);
  return first && [...new Set(first)].filter((value) => others.every((list) => list.includes(value)));
}

function listedBy(schema: SourceNode): Json[] | undefined {
  const [only, listed] = [schema.get("const"), schema.get("enum")];
  if (only.value !== undefined) return [only.value];
  if (listed.present) return listed.items().map(({ value }) => value as Json);
  const union = [schema.get("oneOf"), schema.get("anyOf")].find(({ present }) => present);
  return (
    union &&
    joined(union.items().map((branch) => (branch.get("type").value === "null" ? [] : listedBy(branch))))
  );
}

function joined(lists: readonly (Json[] | undefined)[]): Json[] | undefined {
  return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
}
