import type { Outline } from "../../../runtime/validation/outlines/outline.js";
import { valueLiteral } from "../../escapes.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, Json, Schema } from "../../model/model.js";
import type { NamedSchemas } from "../../model/schema/in-place.js";
import { defaultsOutline, opaqueOutline } from "../../model/schema/outlines.js";

/** An export of `hookspec/validators` that adds to a validator, with the outline that it takes. */
export type Wrapper = readonly [name: "withOpaque" | "withDefaults", outline: Outline];

/** What goes around the validators of a hook's input and of its handlers' results, the innermost first. */
export function wrappersOf(hook: Hook, schemas: NamedSchemas): Record<"input" | "result", Wrapper[]> {
  // Only a trusted hook may have a `tsType`. What one handler of a filter returns is the next one's input.
  const fills = hook.applyDefaults === true;
  const around = (schema: Schema | undefined, isFilled: boolean): Wrapper[] => [
    ...(hook.trusted ? opaqueWrappers(schema, schemas) : []),
    ...wrapper("withDefaults", isFilled && schema && defaultsOutline(schema, schemas)),
  ];
  return {
    input: around(hook.input, fills),
    result: around(hook.output, fills && kindTraits[hook.kind].output === "input"),
  };
}

/** What lets a schema's validator pass over the values that are not JSON. */
export function opaqueWrappers(schema: Schema | undefined, schemas: NamedSchemas): Wrapper[] {
  return wrapper("withOpaque", schema && opaqueOutline(schema, schemas));
}

function wrapper(name: Wrapper[0], outline: Outline | false | undefined): Wrapper[] {
  return outline ? [[name, outline]] : [];
}

/** The code of a validator inside its wrappers. Its module imports `hookspec/validators` as `library`. */
export function wrapped(validator: string, wrappers: readonly Wrapper[]): string {
  return wrappers.reduce(
    (inner, [name, outline]) => `library.${name}(${inner}, ${valueLiteral(outline as Json)})`,
    validator,
  );
}
