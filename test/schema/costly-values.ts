// Schemas on which a simple validator takes exponential or quadratic time, for the tests and the benchmark.

const ref = ($ref: string) => ({ $ref });
const string = { type: "string" };
/** An object with one optional string, and children of a named schema. */
const node = (field: string, name: string) => ({
  type: "object",
  properties: { [field]: string, children: { type: "array", items: ref(name) } },
});
const childrenOf = (children: object) => ({ type: "object", properties: { children } });

/** Each applies itself twice or more to every child. All take a `tree` whose leaf is `{ title: "a" }`. */
export const recursiveSchemas = {
  AnyOf: { anyOf: [node("title", "AnyOf"), node("url", "AnyOf")] },
  OneOf: { oneOf: [node("title", "OneOf"), { allOf: [node("url", "OneOf"), { required: ["url"] }] }] },
  AllOf: { allOf: [node("title", "AllOf"), node("url", "AllOf")] },
  // oxlint-disable-next-line unicorn/no-thenable
  If: { if: node("title", "If"), then: node("url", "If"), else: node("title", "If") },
  Not: { ...node("title", "Not"), not: { not: node("url", "Not") } },
  Contains: childrenOf({ items: ref("Contains"), contains: ref("Contains") }),
  Dependent: { ...node("title", "Dependent"), dependentSchemas: { children: node("url", "Dependent") } },
  Patterns: {
    ...node("title", "Patterns"),
    patternProperties: { "^child": { items: ref("Patterns") } },
  },
  UnevaluatedProperties: {
    anyOf: [node("title", "UnevaluatedProperties"), node("url", "UnevaluatedProperties")],
    unevaluatedProperties: false,
  },
  UnevaluatedItems: childrenOf({ contains: ref("UnevaluatedItems"), unevaluatedItems: false }),
  UniqueItems: childrenOf({ uniqueItems: true, items: ref("UniqueItems") }),
};

/** A chain of `depth` objects, each with `width` leaves beside the next one. `last` is at the bottom. */
export function tree(depth: number, width: number, last: unknown): unknown {
  let value = last;
  for (let level = 0; level < depth; level++) {
    const leaves = Array.from({ length: width }, (_, index) => ({ title: `${level}.${index}` }));
    value = { children: [...leaves, value] };
  }
  return value;
}

/** A URL whose host has many different letters, which is the worst case for Punycode. */
export function longHostUrl(length: number): string {
  return `http://${Array.from({ length }, (_, index) => String.fromCharCode(0x4e00 + (index % 20_000))).join("")}`;
}
