import type { Site } from "../../diagnostics/site.js";
import type { Path } from "../../model/json.js";
import type { Schema, SchemaObject } from "../../model/model.js";
import { pascalCase } from "../../model/names.js";
import { conjuncts, type NamedSchemas } from "../../model/schema/in-place.js";
import { isAnnotation } from "../../model/schema/keywords.js";
import { isOpaque, possibleParts } from "../../model/schema/outlines.js";
import { subschemas, visitSchemas } from "../../model/schema/walk.js";
import { holdersOfTsTypes } from "../../model/ts-types.js";
import { namesInTsType } from "../check/ts-type-syntax.js";
import type { ResolvedHook } from "./hooks.js";
import type { Linked } from "./linking.js";

/** Refuses whatever would check a value that is not JSON, or take it out of the process. */
export function checkTsTypes(hooks: readonly ResolvedHook[], { placed, byName }: Linked): void {
  const roots = placed.map(({ schema }) => schema);
  const holders = new Set<Schema | undefined>(holdersOfTsTypes(roots, byName));
  const typeNames = new Set([...byName.keys()].flatMap((name) => [name, pascalCase(name)]));
  for (const { schema: root, site } of placed.filter(({ schema }) => holders.has(schema))) {
    visitSchemas(root, (schema, path) => {
      if (!holders.has(schema)) return;
      const here = site.at(...path);
      checkKeywords(schema, here, holders, byName);
      const name = namesInTsType(schema.tsType ?? "").find((each) => typeNames.has(each) && !isKeyword(each));
      if (name !== undefined) here.at("tsType").report("ambiguous-ts-type", { name });
    });
  }
  for (const hook of hooks) checkHook(hook, holders);
}

function isKeyword(name: string): boolean {
  return /^(?:any|unknown|never|void|undefined|null|string|number|boolean|object|symbol|bigint|import)$/.test(
    name,
  );
}

function checkKeywords(
  schema: SchemaObject,
  site: Site,
  holders: ReadonlySet<Schema | undefined>,
  schemas: NamedSchemas,
): void {
  const refuse = (keyword: string, reason: string, remedy: string): void =>
    site.key(keyword).report("unsupported-keyword", { keyword, reason, remedy });
  if (isOpaque(schema, schemas)) {
    const rules = Object.keys(schema).filter((keyword) => !isAnnotation(keyword));
    const isSole = rules.length === 1 && !schema.oneOf && conjuncts(schema, schemas).length <= 1;
    const keyword = rules.find((each) => !["tsType", "$ref"].includes(each)) ?? "$ref";
    if (!isSole) refuse(keyword, "a `tsType` is never checked", "Remove it. For a choice, use `anyOf`.");
    return;
  }
  const followed = new Set(possibleParts(schema, schemas));
  for (const [keyword, value] of Object.entries(schema) as [string, unknown][]) {
    if (
      subschemas({ [keyword]: value } as SchemaObject).some(
        (child) => holders.has(child) && !followed.has(child),
      )
    )
      refuse(
        keyword,
        "it holds a `tsType`, which is never checked",
        "Move the `tsType` to a field or an item.",
      );
  }
}

function checkHook({ hook, site }: ResolvedHook, holders: ReadonlySet<Schema | undefined>): void {
  const refuse = (path: Path, problem: string, remedy: string): void =>
    site.key(...path).report("ts-type-leaves-process", { name: hook.name, problem, remedy });
  const move = "Move the value to the input or the output.";
  if (holders.has(hook.metadata)) refuse(["metadata"], "other hooks inherit its metadata", move);
  for (const { reason, data } of hook.errors ?? [])
    if (holders.has(data)) refuse(["errors", reason, "data"], "an error's data travels to any caller", move);
  if (!holders.has(hook.input) && !holders.has(hook.output)) return;

  if (!hook.trusted) refuse([], "a plugin outside the process may handle it", "Add `trusted: true`.");
  if (hook.permissions.invoke !== "host")
    refuse(
      ["permissions", "invoke"],
      "others than the host may invoke it",
      "Set `permissions.invoke` to `host`.",
    );
  for (const key of ["detached", "durable"] as const)
    if (hook[key])
      refuse([key], `it is ${key}, so its input is copied`, `Remove \`${key}\`, or pass only JSON.`);
}
