import { HookError } from "../contract/hook-error.js";
import { equal } from "../validation/compiled/equality.js";
import { isFields } from "../validation/fields.js";

/** One use of a hook, as a catalog shows it. */
interface Example {
  readonly input?: unknown;
  readonly output?: unknown;
}

/** What a test host reads of a `catalog.json`. */
interface PublishedCatalog {
  readonly hooks: readonly { readonly name: string; readonly examples: readonly Example[] }[];
}

/** A `catalog.json`: its contents, or on Node its path. */
export type ExampleSource = PublishedCatalog | string | URL;

/** The example with this very input, else the one that agrees with it on the most fields and differs on none. */
export function matchingExample<Item extends Example>(
  examples: readonly Item[],
  input: unknown,
): Item | undefined {
  const fieldsOf = (example: Example): [string, unknown][] =>
    isFields(example.input) ? Object.entries(example.input) : [];
  const agrees = (example: Example): boolean =>
    fieldsOf(example).length > 0 &&
    fieldsOf(example).every(
      ([name, value]) => isFields(input) && Object.hasOwn(input, name) && equal(value, input[name]),
    );
  return (
    examples.find((example) =>
      equal(example.input === undefined ? {} : example.input, input === undefined ? {} : input),
    ) ?? examples.filter(agrees).sort((a, b) => fieldsOf(b).length - fieldsOf(a).length)[0]
  );
}

/** Reads a `catalog.json`, and gives what makes a call's handler from its examples. */
export async function exampleHandlers(
  source: ExampleSource,
): Promise<(name: string, hasOutput: boolean) => (input: unknown) => unknown> {
  const isPath = typeof source === "string" || source instanceof URL;
  const text =
    isPath && new TextDecoder().decode(await (await import("../sandbox/files.js")).readBytes(source));
  const catalog: unknown = text === false ? source : JSON.parse(text);
  if (
    !isFields(catalog) ||
    !Array.isArray(catalog.hooks) ||
    !catalog.hooks.every((hook) => Array.isArray(hook?.examples))
  )
    throw new TypeError("The option examples must be a catalog.json: its path, or its parsed contents.");
  const { hooks } = catalog as unknown as PublishedCatalog;
  return (name, hasOutput) => (input) => {
    if (!hasOutput) return undefined;
    const usable =
      hooks.find((hook) => hook.name === name)?.examples.filter(({ output }) => output !== undefined) ?? [];
    const example = matchingExample(usable, input) ?? usable[0];
    if (example) return structuredClone(example.output);
    throw new HookError(
      "NotImplemented",
      `${name} has no example with an output. Answer it in the option handlers.`,
    );
  };
}
