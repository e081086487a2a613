import type { ValueChecker } from "../../../catalog/resolve/value-checker.js";
import type { Example, Json, Schema } from "../../../model/model.js";
import type { NamedSchemas } from "../../../model/schema/in-place.js";
import { type DraftHook, isTool } from "../draft.js";
import { shortForm, type WrittenSchema } from "./short-form.js";

/** A hook as its file will have it. It is live if it holds a `tsType`. Keys whose value is `undefined` are not written. */
export async function hookEntry(
  hook: DraftHook,
  toolName: string | undefined,
  schemas: NamedSchemas,
  check: ValueChecker,
  isLive: boolean,
): Promise<object> {
  const written = (schema: Schema | undefined): WrittenSchema | undefined =>
    schema && shortForm(schema, schemas);
  const mcp = { ...hook.mcp, name: toolName };
  const { name, ...hints } = mcp;
  const hasSettings = isTool(hook) && Object.values(mcp).some((value) => value !== undefined);
  const example = await fittingExample(hook, check);
  return {
    kind: hook.kind,
    description: hook.description,
    deprecated: hook.deprecated,
    "x-http": hook.route,
    "x-channel": hook.channel,
    permissions: hook.permissions,
    trusted: isLive || undefined,
    parallel: hook.parallel,
    value: hook.value,
    mcp: hasSettings ? { name, ...hints } : undefined,
    metadata: written(hook.metadata),
    input: written(hook.input),
    output: written(hook.output),
    examples: example && [example],
  };
}

/** Published examples are often partial or out of date, and one that does not fit is an error in a catalog. */
async function fittingExample(hook: DraftHook, check: ValueChecker): Promise<Example | undefined> {
  if (!hook.example) return undefined;
  const { input, output, at } = hook.example;
  const fits = async (schema: Schema | undefined, value: Json): Promise<boolean> =>
    (await check(schema ?? true, value)).length === 0;
  const help =
    "A catalog's examples are checked against its schemas. Add a complete one under the hook's `examples`.";
  if (!(await fits(hook.input, input === undefined ? {} : input))) {
    at.drop("an example whose input is incomplete or does not fit its schema", help);
    return undefined;
  }
  const hasOutput = output !== undefined && (await fits(hook.output, output));
  if (output !== undefined && !hasOutput) at.drop("an example's output that does not fit its schema", help);
  return input === undefined && !hasOutput
    ? undefined
    : { ...(input !== undefined && { input }), ...(hasOutput && { output }) };
}
