// Random OpenAPI documents with inheritance, discriminators and split files, and random values for their schemas.
import { posix } from "node:path";

/** What was done to a value while it was made. */
export interface Marks {
  /** Something in it was replaced or left out. */
  damaged?: boolean;
  /** Inside a union that has a discriminator, it may not fit the branch that its tag names. */
  offTag?: boolean;
  /** It passes through a `oneOf` without a discriminator, so it may match two branches. */
  overlaps?: boolean;
}

type Maker = (marks: Marks, damage: number) => unknown;
/** A schema, with `{ $ref: name }` for references, and the way to make its values. */
interface Shape {
  schema: object;
  make: Maker;
}

/** A document's files, and for each of its hooks the address of the input's schema and a maker of values. */
export function randomApi(seed: number, version: "3.0.3" | "3.1.0") {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  const random = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const chance = (odds: number) => random() < odds;
  const pick = <Item>(...items: Item[]) => items[Math.floor(random() * items.length)];
  const isOld = version === "3.0.3";
  const named = new Map<string, Shape>();
  let counter = 0;

  const junk = () => pick<unknown>(null, 0, 7, -1.5, "", "abc", true, [], [1], {}, { other: 1 });
  const shape = (schema, make: Maker): Shape => ({
    schema,
    make(marks, damage) {
      if (!chance(damage)) return make(marks, damage);
      marks.damaged = true;
      return junk();
    },
  });
  const refer = (name: string): Shape => ({ schema: { $ref: name }, make: named.get(name).make });
  const define = (prefix: string, defined: Shape, name = `${prefix}${counter++}`) => {
    named.set(name, defined);
    return name;
  };

  function value(depth: number): Shape {
    const scalars = [
      () => shape({ type: "string", maxLength: 3 }, () => pick("", "abc")),
      () => shape({ type: "string", pattern: "^[a-c]+$" }, () => "cab"),
      () => shape({ type: "string", enum: ["on", "off"] }, () => pick("on", "off")),
      () =>
        shape(isOld ? { type: "string", nullable: true } : { type: ["string", "null"] }, () =>
          pick("a", null),
        ),
      () =>
        shape(
          { type: "number", ...(isOld ? { minimum: 0, exclusiveMinimum: true } : { exclusiveMinimum: 0 }) },
          () => 0.5,
        ),
      () => shape({ type: "integer", readOnly: true }, () => 7),
      () => shape({ not: { type: "string" } }, () => pick<unknown>(1, [])),
    ];
    if (depth === 0 || named.size === 0 || chance(0.6)) return pick(...scalars)();
    const inner = refer(pick(...named.keys()));
    if (chance(0.4)) return shape({ type: "array", items: inner.schema }, (...how) => [inner.make(...how)]);
    // Version 3.0 ignores a rule beside a reference.
    return chance(0.3)
      ? { ...inner, schema: { ...inner.schema, ...(isOld ? { type: "boolean" } : { maxProperties: 30 }) } }
      : inner;
  }

  /** An object with fields of its own, and a tag if it is given one's schema. */
  function record(tag?: object) {
    const fields = Array.from({ length: pick(1, 2) }, () => ({
      name: `f${counter++}`,
      required: chance(0.4),
      ...value(1),
    }));
    const required = [
      ...fields.filter((each) => each.required).map(({ name }) => name),
      ...(tag ? ["kind"] : []),
    ];
    const schema = {
      ...(chance(0.8) && { type: "object" }),
      ...(required.length > 0 && { required }),
      properties: {
        ...Object.fromEntries(fields.map((each) => [each.name, each.schema])),
        ...(tag && { kind: tag }),
      },
      ...(chance(0.25) && { additionalProperties: false }),
    };
    const make = (marks: Marks, damage: number) =>
      Object.fromEntries(
        fields
          .filter((each) => each.required || chance(0.6))
          .map((each) => [each.name, each.make(marks, damage)]),
      );
    return { schema, make };
  }

  function family(): void {
    const tagging = pick("names", "mapping", "own", "own");
    const where = pick("union", "parent", "both", "nowhere");
    const parent =
      where === "parent" || where === "both" || chance(0.5) ? record({ type: "string" }) : undefined;
    const parentName = `Base${counter++}`;
    const mapping = {};
    const variants = Array.from({ length: pick(2, 3, 4) }, () => {
      const name = `Variant${counter++}`;
      const tags =
        tagging === "names" ? [name] : Array.from({ length: pick(1, 1, 2) }, () => `tag${counter++}`);
      if (tagging === "mapping") for (const tag of tags) mapping[tag] = { $mapped: name };
      const own = record(
        tagging === "own" ? { type: "string", enum: tags } : parent ? undefined : { type: "string" },
      );
      const extended = chance(0.7)
        ? { allOf: [{ $ref: parentName }, own.schema] }
        : { allOf: [{ $ref: parentName }], ...own.schema };
      const make: Maker = (marks, damage) => {
        const isWrong = chance(damage);
        if (isWrong) marks.damaged = true;
        return {
          ...parent?.make(marks, damage),
          ...own.make(marks, damage),
          kind: isWrong ? pick("Variant1", "other") : pick(...tags),
        };
      };
      return { name, shape: shape(parent ? extended : own.schema, make) };
    });
    const discriminator = (hasMapping: boolean) => ({
      discriminator: { propertyName: "kind", ...(hasMapping && tagging === "mapping" && { mapping }) },
    });
    if (parent) {
      const schema = {
        ...parent.schema,
        ...((where === "parent" || where === "both") && discriminator(true)),
      };
      define(
        "",
        shape(schema, (...how) => ({ ...parent.make(...how), kind: "base" })),
        parentName,
      );
    }
    const names = variants.map((each) => define("", each.shape, each.name));

    const union = (branches: string[]): string => {
      const keyword = pick("oneOf", "oneOf", "anyOf");
      const listed = where !== "nowhere" && chance(0.15) ? [...branches, branches[0]] : branches;
      const schema = {
        [keyword]: listed.map(($ref) => ({ $ref })),
        ...((where === "union" || where === "both") && discriminator(where === "union")),
      };
      return define("Union", {
        schema,
        make(marks, damage) {
          const inner: Marks = {};
          const made = named.get(pick(...branches)).make(inner, damage);
          Object.assign(
            marks,
            inner,
            where !== "nowhere" && (inner.damaged || inner.overlaps) && { offTag: true },
            where === "nowhere" && keyword === "oneOf" && { overlaps: true },
          );
          return made;
        },
      });
    };
    union(names.length > 2 && chance(0.4) ? [union(names.slice(0, 2)), ...names.slice(2)] : names);
  }

  for (let round = 0; round < 3; round++) {
    family();
    const plain = record();
    define("Record", shape(plain.schema, plain.make));
  }

  const homes = new Map(
    [...named.keys()].map((name) => [
      name,
      pick("api.json", "api.json", `models/${name}.json`, "shared/all.json"),
    ]),
  );
  const pointerOf = (name: string) =>
    ({ "api.json": `#/components/schemas/${name}`, "shared/all.json": `#/${name}` })[homes.get(name)] ?? "";
  const address = (name: string, from: string) =>
    (homes.get(name) === from && pointerOf(name)
      ? ""
      : posix.relative(posix.dirname(from), homes.get(name))) + pointerOf(name);
  const placed = (schema: object, file: string) =>
    JSON.parse(JSON.stringify(schema), (key, each) =>
      key === "$ref" ? address(each, file) : each?.$mapped ? address(each.$mapped, file) : each,
    );

  const api = {
    openapi: version,
    info: { title: "random", version: "1" },
    paths: {},
    components: { schemas: {} },
  };
  const files = { "api.json": api, "shared/all.json": {} };
  for (const [name, { schema }] of named) {
    const home = homes.get(name);
    if (home === "api.json") api.components.schemas[name] = placed(schema, home);
    else if (home === "shared/all.json") files[home][name] = placed(schema, home);
    else files[home] = placed(schema, home);
    const file = pick("api.json", `operations/${name}.json`);
    const post = placed(
      {
        operationId: `send${name}`,
        requestBody: { required: true, content: { "application/json": { schema: { $ref: name } } } },
      },
      file,
    );
    if (file !== "api.json") files[file] = post;
    api.paths[`/${name}`] = { post: file === "api.json" ? post : { $ref: file } };
  }
  const hooks = [...named].map(([name, { make }]) => ({
    name: `send${name}`,
    address: homes.get(name) + pointerOf(name),
    make,
  }));
  return { files, hooks };
}
