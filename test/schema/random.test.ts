import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { mapSubschemas } from "../../generator/model/schema/walk.js";
import { generatedProject } from "../support/project.js";
import { exactType, sample, schema, seed, text, value } from "./random-schemas.js";

const word = fc.oneof(
  fc.constantFrom(
    "Record",
    "Promise",
    "Hooks",
    "item",
    "Item",
    "new",
    "404",
    "default",
    "toString",
    "a-b",
    "a_b",
  ),
  fc.stringMatching(/^[A-Za-z0-9][\w-]{0,4}$/),
);
const [names] = sample(fc.uniqueArray(word, { minLength: 12, maxLength: 12 }), 1);
const named = names.map((name, index) => [
  name,
  sample(schema(names.slice(0, index), names, 2), 1, index)[0],
]);
const hooks = sample(fc.tuple(fc.constantFrom(...names), word, text, schema(names, names)), 80).map(
  ([namespace, segment, description, input], index) => ({
    name: `${namespace}.${segment}:h${index}`,
    description,
    input,
  }),
);
const values = sample(value, 200);
/** Each type is tried on one in so many of its valid values, since the compiler is slow. */
const stride = 6;

/** Ajv with its own keywords. */
function stockValidators() {
  const ajv = addFormats(
    new Ajv2020({ strict: false, allErrors: true, validateSchema: false, inlineRefs: false }),
  );
  // No schema here needs the record of evaluated properties, and keeping it crashes Ajv on some.
  ajv.opts.unevaluated = false;
  const pointing = (part) => {
    if (typeof part === "boolean") return part;
    return {
      ...mapSubschemas(part, pointing),
      ...(part.$ref && { $ref: `named${names.indexOf(part.$ref)}` }),
    };
  };
  for (const [index, [, part]] of named.entries()) ajv.addSchema(pointing(part), `named${index}`);
  return hooks.map(({ input }) => ajv.compile(pointing(input)));
}

describe(`random schemas, names and descriptions (seed ${seed})`, () => {
  let project, valid;

  beforeAll(async () => {
    const entries = hooks.map(({ name, description, input }) => [
      name,
      { kind: "action", description: `A${description}Z`, input },
    ]);
    const catalog = {
      hookspec: 1,
      info: { name: "random", version: "1.0.0" },
      schemas: Object.fromEntries(named),
      hooks: Object.fromEntries(entries),
    };
    project = await generatedProject(catalog, { outputs: ["code"] });
    valid = stockValidators().map((validate) => values.filter((item) => validate(item)));
  });

  it("give validators that agree with Ajv used directly", async () => {
    const { catalog } = await project.import("generated/server.ts");
    for (const [index, { name, description, input }] of hooks.entries()) {
      const hook = catalog.hooks.find((found) => found.name === name);
      expect(hook.description).toBe(`A${description}Z`);
      expect({ input, valid: values.filter((item) => !hook.input.issuesIn(item)) }).toEqual({
        input,
        valid: valid[index],
      });
    }
    const share = valid.flat().length / (hooks.length * values.length);
    expect(share).toBeGreaterThan(0.1);
    expect(share).toBeLessThan(0.9);
  });

  it("give types that compile and hold the valid values", async () => {
    const lines = hooks.flatMap(({ name }, index) =>
      [...new Set<string>(valid[index].map(exactType))]
        .filter((_, place) => place % stride === index % stride)
        .map((type) => `(value: ${type}): HookInput<"${name}"> => value;`),
    );
    project.write({
      "values.ts": ['import type { HookInput } from "./generated/types.js";', ...lines].join("\n"),
    });
    expect(await project.tsc({ noUnusedLocals: true })).toEqual([]);
  });
});
