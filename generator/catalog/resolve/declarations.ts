import { typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { DeclaredError, Hook } from "../../model/model.js";
import { requiresNothing } from "../../model/schema/fields.js";
import { jsonTypesOf } from "../../model/schema/json-types.js";
import type { WrittenHook } from "../check/written.js";
import type { Definition } from "./definitions.js";
import type { Linked } from "./linking.js";

// A reason becomes part of a type's name.
const reasonPattern = /^[A-Za-z]\w{0,63}$/;

/** Resolves and checks a hook's `metadata` and `errors`. */
export function declarationsOf(
  { name, value: written, site }: Definition<WrittenHook>,
  { sound, byName }: Linked,
): Pick<Hook, "metadata" | "errors"> {
  const metadata = sound.get(written.metadata);
  if (metadata !== undefined && jsonTypesOf(metadata, byName) !== typeBits.object) {
    const remedy = "Give it `type: object`.";
    site.at("metadata").report("invalid-value", {
      what: "`metadata`",
      expected: "the schema of an object",
      found: "one that allows other values",
      suggestion: undefined,
      remedy,
    });
  } else if (metadata !== undefined && !requiresNothing(metadata, byName)) {
    site.at("metadata").report("required-metadata", { name });
  }

  const errors = Object.entries(written.errors ?? {}).map(([reason, error]): DeclaredError => {
    if (!reasonPattern.test(reason)) site.key("errors", reason).report("invalid-reason", { reason });
    const data = sound.get(error.data);
    return { reason, description: error.description?.trim() ?? "", ...(data !== undefined && { data }) };
  });
  return { ...(metadata !== undefined && { metadata }), ...(errors.length > 0 && { errors }) };
}
