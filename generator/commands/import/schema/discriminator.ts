import type { Json, Schema, SchemaObject } from "../../../model/model.js";
import type { References } from "../source/references.js";
import type { SourceNode } from "../source/source-node.js";
import type { Conversion } from "./conversion.js";
import { partsOf } from "./fields.js";
import { relaxUnion } from "./losses.js";
import { fieldOf, type Variant, variantsOf } from "./variants.js";

/**
 * Writes OpenAPI's discriminators into the branches of their unions, as constants. Without that, branches that differ
 * only by their tag would all match, and `oneOf` would refuse every value.
 */
export class Discriminators {
  readonly #written = new Set<SourceNode>();
  readonly #used = new Set<SourceNode>();

  /** Applies to a schema's union its own discriminator, or else one that all its branches inherit. */
  apply(conversion: Conversion): void {
    const { source, result, references } = conversion;
    if (source.get("discriminator").present) this.#written.add(source.get("discriminator"));
    const keyword = result.oneOf ? "oneOf" : "anyOf";
    const converted = result[keyword];
    if (!converted) return;
    const nodes = source.get(keyword).items();
    const repeats = repeatsAmong(nodes, references);
    const isFirst = (_: unknown, index: number): boolean => !repeats[index];
    result[keyword] = converted.filter(isFirst);
    if (keyword === "oneOf" && repeats.includes(true)) {
      const help = "No value could have matched only one of the two.";
      source.findings.note("A branch that `oneOf` lists twice is now listed once", help, source.get(keyword));
      conversion.lose("rule");
    }

    const branches = nodes.filter(isFirst);
    const discriminators = discriminatorsOf(source, branches, references);
    const [nearest] = discriminators;
    if (!nearest) return;
    for (const each of discriminators) this.#used.add(each);
    const field = fieldOf(nearest) as string;
    const variants = variantsOf(branches, field, discriminators, references);
    result[keyword] = result[keyword].map((branch, index) =>
      tagged(branch, field, variants[index]!, variants),
    );
    if (variants.some(({ tags, isDefault }) => tags ?? isDefault)) {
      const help =
        "A value must have the tag of its branch: a key of `mapping`, or else the schema's name. Check that callers send those.";
      source.findings.change(
        "A `discriminator` became a constant in the branches of its union",
        help,
        nearest,
      );
    }
    if (keyword === "oneOf" && !areApart(variants)) {
      relaxUnion(result);
      conversion.lose("rule");
      const help = "A valid value might have matched two of them. Give each branch a `const` of its own.";
      source.findings.change(
        "`oneOf` became `anyOf`, since its tag does not tell all branches apart",
        help,
        nearest,
      );
    }
  }

  /** Reports the discriminators that no union used. */
  finish(): void {
    const help =
      "Values are checked against this schema only, not against the one that their tag names. List those under `oneOf`.";
    for (const each of this.#written)
      if (!this.#used.has(each)) each.lose("a `discriminator` that selects from no union", help);
  }
}

/** For each branch, whether it only refers to the same schema as an earlier one. */
function repeatsAmong(branches: readonly SourceNode[], references: References): boolean[] {
  const seen = new Set<SourceNode>();
  return branches.map((branch) => {
    const isAlias = (link: SourceNode): boolean =>
      link.isReference && link.entries().every(({ key }) => /^(?:\$ref|title|description)$/.test(key));
    const meant = references.chain(branch, true).find((link) => !isAlias(link)) ?? branch;
    return seen.has(meant) || !seen.add(meant);
  });
}

/** The discriminator that selects from a union, and then those of the branches' parents that name the same field. */
function discriminatorsOf(
  union: SourceNode,
  branches: readonly SourceNode[],
  references: References,
): SourceNode[] {
  const named = branches.filter((branch) => branch.isReference);
  const known = new Map<SourceNode, SourceNode[]>();
  const inherited = named.map((branch) => inheritedBy(branch, references, known));
  const shared = named.length > 1 ? inAll(inherited)[0] : undefined;
  const own = union.get("discriminator");
  const nearest = own.present && fieldOf(own) !== undefined ? own : shared;
  if (!nearest) return [];
  return [...new Set([nearest, ...inherited.flat()])].filter((each) => fieldOf(each) === fieldOf(nearest));
}

/** The discriminators of a schema and of what it extends. A union also has those that all its branches have. */
function inheritedBy(
  schema: SourceNode,
  references: References,
  known: Map<SourceNode, SourceNode[]>,
): SourceNode[] {
  const found = partsOf([schema], references).flatMap((part) => {
    if (!known.has(part)) {
      const own = [part.get("discriminator")].filter((each) => each.present && fieldOf(each) !== undefined);
      // A variant may extend its own union, and so come back to it.
      known.set(part, own);
      const branches = [...part.get("oneOf").items(), ...part.get("anyOf").items()];
      known.set(part, [...own, ...inAll(branches.map((branch) => inheritedBy(branch, references, known)))]);
    }
    return known.get(part) ?? [];
  });
  return [...new Set(found)];
}

function inAll([first = [], ...others]: readonly SourceNode[][]): SourceNode[] {
  return first.filter((each) => others.every((list) => list.includes(each)));
}

function tagged(branch: Schema, field: string, variant: Variant, all: readonly Variant[]): Schema {
  const { tags, values, isDefault, isNullable } = variant;
  if (typeof branch !== "object") return branch;
  const type = isNullable ? (["object", "null"] as const) : "object";
  let rule: SchemaObject;
  if (isDefault) {
    const taken = all.flatMap((other) => (other === variant ? [] : (other.tags ?? other.values ?? [])));
    rule = { type, properties: { [field]: { not: { enum: taken } } } };
  } else if (tags) {
    // A branch that lists its own values has also said whether they are required.
    const tag = tags.length > 1 ? { enum: tags } : { const: tags[0] as Json };
    rule = { type, ...(!values && { required: [field] }), properties: { [field]: tag } };
  } else return branch;
  return Object.keys(rule).some((each) => each in branch)
    ? { allOf: [branch], ...rule }
    : Object.assign(branch, rule);
}

/** Whether no tag belongs to two branches. The default one takes just the tags that the others leave. */
function areApart(variants: readonly Variant[]): boolean {
  const objects = variants.filter(({ isObject }) => isObject);
  const lists = objects.flatMap(({ isDefault, tags, values }) => (isDefault ? [] : [tags ?? values]));
  const all = lists.flatMap((list) => list ?? []);
  return objects.length < 2 || (lists.every(Boolean) && new Set(all).size === all.length);
}
