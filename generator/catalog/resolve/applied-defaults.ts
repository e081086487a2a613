import { jsonIssue } from "../../../runtime/validation/json.js";
import { filled } from "../../../runtime/validation/outlines/defaults.js";
import { stepsOf } from "../../model/json.js";
import type { Json, SchemaObject } from "../../model/model.js";
import type { NamedSchemas } from "../../model/schema/in-place.js";
import { defaultsOf, defaultsOutline, leadingToDefaults } from "../../model/schema/outlines.js";
import { valueFaults } from "./defaults.js";
import type { ResolvedHook } from "./hooks.js";
import type { ValueChecker } from "./value-checker.js";

/** Refuses a default that `applyDefaults` would fill in and the host would then refuse. Each is reported once. */
export async function checkAppliedDefaults(
  hooks: readonly ResolvedHook[],
  schemas: NamedSchemas,
  check: ValueChecker,
): Promise<void> {
  const seen = new Set<SchemaObject>();
  for (const { hook, site } of hooks) {
    const owners = hook.applyDefaults && hook.input ? leadingToDefaults([hook.input], schemas) : [];
    for (const owner of owners.filter((each) => !seen.has(each))) {
      seen.add(owner);
      for (const [field, value] of defaultsOf(owner, schemas)) {
        const problem = await problemOf(owner.properties![field] as SchemaObject, value, schemas, check);
        if (problem) site.key("input").report("unusable-default", { name: hook.name, field, problem });
      }
    }
  }
}

async function problemOf(
  schema: SchemaObject,
  value: Json,
  schemas: NamedSchemas,
  check: ValueChecker,
): Promise<string | undefined> {
  const outline = typeof value === "object" ? defaultsOutline(schema, schemas) : undefined;
  const whole = (outline ? filled(outline, value) : value) as Json;
  if (jsonIssue(whole)) return "it would be filled in inside itself for ever";
  const [issue] = await valueFaults(schema, whole, check);
  return issue && `${stepsOf(issue.path).join(".") || "it"} ${issue.message}`;
}
