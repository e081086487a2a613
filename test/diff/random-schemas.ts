const names = ["a", "b", "c", "x1"];
const patterns = ["^a", "b$", "^x", "^[a-c]+$"];
const scalars = [
  null,
  true,
  false,
  -1,
  0,
  0.5,
  1,
  2,
  3,
  4,
  6,
  2 ** 40,
  "",
  "a",
  "b",
  "ab",
  "xab",
  "abcd",
  "2026-01-01",
];
const types = ["null", "boolean", "integer", "number", "string", "array", "object"];

/** Schemas, edits of them and values for them, all drawn from one seed. It shares no code with the diff. */
export function randomSchemas(seed) {
  let state = seed;
  const random = () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(random() * limit);
  const pick = (list) => list[below(list.length)];
  const shuffled = (list) =>
    list
      .map((each) => [random(), each])
      .sort((a, b) => a[0] - b[0])
      .map(([, each]) => each);
  const some = (list, most) => shuffled(list).slice(0, 1 + below(most));
  const times = (amount, make) => Array.from({ length: amount }, make);

  // A reference is made only inside a field or an item, where recursion is allowed.
  const member = (depth) => (random() < 0.15 ? { $ref: pick(["A", "B"]) } : schema(depth - 1));
  const mapOf = (keys, make) => Object.fromEntries(keys.map((key) => [key, make()]));
  const closing = (depth) =>
    random() < 0.6 ? false : { type: pick(types), ...(depth > 1 && { minimum: 1 }) };
  const keywords = {
    type: () => (random() < 0.6 ? pick(types) : some(types, 3)),
    enum: () => some(scalars, 4),
    const: () => pick(scalars),
    minimum: () => below(5) / 2,
    exclusiveMinimum: () => below(5) / 2 - 1,
    maximum: () => below(9) / 2,
    exclusiveMaximum: () => below(9) / 2,
    multipleOf: () => pick([0.5, 1, 2, 3, 6]),
    minLength: () => below(3),
    maxLength: () => below(4),
    pattern: () => pick(patterns),
    format: () => pick(["date", "int32", "int64", "password"]),
    properties: (depth) => mapOf(some(names, 3), () => member(depth)),
    required: () => some(names, 2),
    additionalProperties: closing,
    unevaluatedProperties: closing,
    patternProperties: (depth) => mapOf(some(patterns, 2), () => member(depth)),
    propertyNames: () => pick([{ maxLength: 1 }, { pattern: pick(patterns) }, { enum: some(names, 3) }]),
    dependentRequired: () => mapOf(some(names, 1), () => some(names, 2)),
    dependentSchemas: (depth) => mapOf(some(names, 1), () => schema(depth - 1, "object")),
    minProperties: () => below(3),
    maxProperties: () => below(4),
    items: (depth) => (random() < 0.15 ? false : member(depth)),
    prefixItems: (depth) => times(1 + below(2), () => member(depth)),
    unevaluatedItems: closing,
    contains: (depth) => schema(depth - 1),
    minContains: () => below(3),
    maxContains: () => 1 + below(2),
    minItems: () => below(3),
    maxItems: () => below(4),
    uniqueItems: () => random() < 0.8,
    allOf: (depth, type) => times(1 + below(2), () => schema(depth - 1, type)),
    anyOf: (depth, type) => times(2 + below(2), () => schema(depth - 1, type)),
    oneOf: (depth, type) => times(2 + below(2), () => schema(depth - 1, type)),
    not: (depth, type) => schema(depth - 1, type),
    if: (depth, type) => schema(depth - 1, type),
    else: (depth, type) => schema(depth - 1, type),
  };
  const numeric = [
    "minimum",
    "exclusiveMinimum",
    "maximum",
    "exclusiveMaximum",
    "multipleOf",
    "format",
    "enum",
  ];
  const branching = ["allOf", "anyOf", "oneOf", "not", "if", "else"];
  const keywordsFor = (type) =>
    ({
      integer: numeric,
      number: numeric,
      string: ["minLength", "maxLength", "pattern", "format", "enum"],
      array: ["items", "items", ...Object.keys(keywords).filter((key) => /.Items|ontains/.test(key))],
      object: [
        "required",
        "required",
        "properties",
        ...Object.keys(keywords).filter((key) => /.Properties|Names|^dependent/.test(key)),
      ],
    })[type] ?? ["type", "enum", "const", "anyOf", "oneOf"];

  function addKeyword(target, depth, type) {
    const keyword = pick(depth > 0 && random() < 0.25 ? branching : keywordsFor(type));
    if (depth <= 0 && branching.includes(keyword)) return;
    target[keyword] = keywords[keyword](depth, type);
    // oxlint-disable-next-line unicorn/no-thenable -- It is a keyword of JSON Schema.
    if (keyword === "if") target.then = schema(depth - 1, type);
  }

  function schema(depth, given?) {
    const type =
      given ??
      pick(
        depth > 0
          ? ["object", "object", "object", "array", "string", "number", undefined]
          : types.slice(0, 5),
      );
    const made = type === undefined || (given && random() < 0.5) ? {} : { type };
    if (type === "object" && random() < 0.8) Object.assign(made, { properties: keywords.properties(depth) });
    if (depth >= -1) for (let left = below(3); left > 0; left--) addKeyword(made, depth, type);
    return made;
  }

  const childrenOf = (node) =>
    Object.entries(node).flatMap(([key, value]) => {
      if (
        [
          "properties",
          "patternProperties",
          "dependentSchemas",
          "prefixItems",
          "allOf",
          "anyOf",
          "oneOf",
        ].includes(key)
      )
        return Object.values(value);
      return ["not", "if", "then", "else", "items", "contains"].includes(key) ||
        /^(additional|unevaluated)/.test(key)
        ? [value]
        : [];
    });
  const nodesOf = (node) => (typeof node === "object" ? [node, ...childrenOf(node).flatMap(nodesOf)] : []);

  /** A copy of some schemas with one or two keywords added, dropped or changed, anywhere in them. */
  function edited(schemas) {
    const copy = structuredClone(schemas);
    for (let left = 1 + below(2); left > 0; left--) {
      const node = pick(nodesOf(copy[pick(["Root", "Root", "Root", "A", "B"])]));
      const keyword = pick(Object.keys(node));
      const [move, value] = [below(5), node[keyword]];
      if (move === 0 || !keywords[keyword]) addKeyword(node, 1, node.type);
      else if (move === 1) delete node[keyword];
      else if (move === 2 && Array.isArray(value) && value.length > 1) value.splice(below(value.length), 1);
      else if (move === 3 && node.properties) node.properties[pick(names)] = member(1);
      else if (move === 3 && /^(all|any|one)Of$/.test(keyword)) value.push(schema(1));
      else node[keyword] = keywords[keyword](1, typeof node.type === "string" ? node.type : undefined);
    }
    return copy;
  }

  /** The same schemas in other words: reordered, described, and with parts moved to names of their own. */
  function restated(schemas) {
    const moved = [];
    const restate = (node) => {
      if (typeof node !== "object") return node;
      const children = new Set(childrenOf(node));
      const within = (value) => (children.has(value) ? restate(value) : value);
      const entries = Object.entries(node).map(([key, value]) => {
        if (Array.isArray(value))
          return [key, key === "prefixItems" ? value.map(within) : shuffled(value.map(within))];
        if (children.has(value) || typeof value !== "object" || value === null) return [key, within(value)];
        return [
          key,
          Object.fromEntries(shuffled(Object.entries(value)).map(([name, each]) => [name, within(each)])),
        ];
      });
      const made = Object.fromEntries(shuffled([...entries, ["description", `Wording ${below(9)}.`]]));
      return random() < 0.3 ? { $ref: `Moved${moved.push(made)}` } : made;
    };
    const kept = Object.entries(schemas).map(([name, each]) => [name, restate(each)]);
    return Object.fromEntries([...kept, ...moved.map((each, index) => [`Moved${index + 1}`, each])]);
  }

  /** A value that often fits all of some schemas, and has no field that they do not declare. */
  function value(wanted, schemas, depth = 0) {
    const parts = [];
    const take = (node) => {
      if (typeof node !== "object") return;
      parts.push(node);
      const conditional = [node.if, node.then, node.else, ...Object.values(node.dependentSchemas ?? {})];
      const chosen = [
        pick(node.anyOf ?? []),
        pick(node.oneOf ?? []),
        ...conditional.filter(() => node.properties && random() < 0.5),
      ];
      [schemas[node.$ref], ...(node.allOf ?? []), ...chosen].forEach(take);
    };
    wanted.forEach(take);
    const listed = parts.find((part) => part.enum || "const" in part);
    if (listed) return listed.enum ? pick(listed.enum) : listed.const;
    const type = pick([pick(parts.filter((part) => part.type))?.type ?? types].flat());
    const size = depth > 3 ? 0 : below(4);
    if (type === "array") {
      return times(size, (_, index) =>
        value(
          parts.map((part) => part.prefixItems?.[index] ?? part.items),
          schemas,
          depth + 1,
        ),
      );
    }
    if (type !== "object") {
      return pick(
        scalars.filter((each) =>
          type === "integer" ? Number.isInteger(each) : type === (each === null ? "null" : typeof each),
        ),
      );
    }
    const schemasOf = (name) =>
      parts.flatMap(({ properties = {}, patternProperties = {}, additionalProperties }) => {
        const matching = Object.entries(patternProperties).filter(([pattern]) =>
          new RegExp(pattern).test(name),
        );
        const own = [properties[name] ?? [], ...matching.map(([, each]) => each)].flat();
        return own.length > 0 ? own : additionalProperties || [];
      });
    const required = new Set(parts.flatMap((part) => part.required ?? []));
    const isOpen = parts.some((part) => part.unevaluatedProperties);
    const isFreeForm = parts.every((part) => !part.properties);
    const fields = [...names, "ab", "zz"].filter((name) => {
      const declared = isOpen || schemasOf(name).length > 0 || (isFreeForm && name === "zz");
      return depth < 6 && (required.has(name) || (declared && random() < size / 4));
    });
    return Object.fromEntries(fields.map((name) => [name, value(schemasOf(name), schemas, depth + 1)]));
  }

  return { schemas: () => ({ A: schema(1), B: schema(1), Root: schema(2) }), edited, restated, value };
}
