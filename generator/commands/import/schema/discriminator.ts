import type { Json, Schema } from "../../../model/model.js";
import type { References } from "../references.js";
import type { SourceNode } from "../source-node.js";
import type { Conversion } from "./conversion.js";
import { fieldParts, partsOf } from "./fields.js";

/**
 * Writes OpenAPI's `discriminator` into the branches of its union, as a constant in each. Without that, branches
 * that differ only by their tag would all match, and `oneOf` would refuse every value.
 */
export function applyDiscriminator({ source, result, references }: Conversion): void {
  const discriminator = source.get("discriminator");
  if (!discriminator.present) return;
  const field =
    typeof discriminator.value === "string" ? discriminator.value : discriminator.get("propertyName").text();
  const keyword = result.oneOf ? "oneOf" : "anyOf";
  const branches = result[keyword];
  if (!branches || field === undefined) {
    const help =
      "Only one with a `propertyName`, beside `oneOf` or `anyOf`, can be enforced. List the variants under `oneOf`.";
    return discriminator.drop("a `discriminator` that selects from no union", help);
  }
  const mapping = discriminator.get("mapping").entries();
  result[keyword] = source
    .get(keyword)
    .items()
    .map((node, index): Schema => {
      const branch = branches[index] as Schema;
      const tags = typeof branch === "object" ? tagsOf(node, field, mapping, references) : [];
      if (typeof branch !== "object" || tags[0] === undefined) return branch;
      const tag = tags.length > 1 ? { enum: tags } : { const: tags[0] };
      const rule = { type: "object", required: [field], properties: { [field]: tag } } as const;
      return Object.keys(rule).some((each) => each in branch)
        ? { allOf: [branch], ...rule }
        : Object.assign(branch, rule);
    });
}

/** The values of `field` that select a branch; none if the branch needs no help, or can get none. */
function tagsOf(
  branch: SourceNode,
  field: string,
  mapping: readonly SourceNode[],
  references: References,
): Json[] {
  const target = references.target(branch.get("$ref"));
  if (!target) return [];
  const parts = partsOf([target], references);
  const declared = fieldParts(parts, field, references);
  if (declared.length === 0 && parts.some((part) => part.get("additionalProperties").value === false))
    return [];

  const selects = (entry: SourceNode): boolean =>
    typeof entry.value === "string" &&
    (/[#/]|\.(?:json|ya?ml)$/i.test(entry.value)
      ? references.target(entry) === target
      : entry.value === target.key);
  const mapped = mapping.filter(selects).map(({ key }) => key);
  const isText = !declared.some((part) =>
    ["integer", "number", "boolean"].includes(part.get("type").value as string),
  );
  const tags = (mapped.length > 0 || !target.parent ? mapped : [target.key]).flatMap((tag): Json[] => {
    if (isText) return [tag];
    return /^(?:true|false|-?(?:0|[1-9]\d{0,14}))$/.test(tag) ? [JSON.parse(tag) as Json] : [];
  });

  // A branch that lists its own values knows better than its name does.
  const lists = declared.flatMap((part) => {
    const only = part.get("const").value;
    return only !== undefined
      ? [[only]]
      : part.get("enum").present
        ? [
            part
              .get("enum")
              .items()
              .map(({ value }) => value),
          ]
        : [];
  });
  const allowed = tags.filter((tag) => lists.every((list) => list.includes(tag)));
  const isRequired = parts.some(({ value }) =>
    [(value as { required?: Json }).required].flat().includes(field),
  );
  return isRequired && lists.some((list) => list.length === allowed.length) ? [] : allowed;
}
