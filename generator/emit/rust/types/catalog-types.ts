import type { Hook, Model, Schema } from "../../../model/model.js";
import { code } from "../../../model/prose.js";
import { schemasByName } from "../../../model/schema/references.js";
import { typeOf } from "../../../model/schema/type-builder.js";
import { portableModel } from "../../../model/plugin-models.js";
import { namesOf, typeWord } from "../names.js";
import type { Declaration, RustType } from "./declarations.js";
import { namedPart, type Part } from "./parts.js";
import { TypeTable } from "./type-table.js";

/** Everything in `types.rs`, by name: the named schemas, and then each hook's own. */
export function catalogTypes(given: Model): ReadonlyMap<string, Declaration> {
  const model = portableModel(given);
  const schemas = schemasByName(model);
  const names = namesOf(model);
  const table = new TypeTable(schemas, names);
  const { declarations } = table;
  for (const [schema, name] of names.types) table.define(name, namedPart(schema, schemas));

  function fieldType(name: string | undefined, key: string | undefined): RustType | undefined {
    const found = name === undefined ? undefined : declarations.get(name);
    if (found?.form === "alias" && found.type.form === "declared") return fieldType(found.type.name, key);
    return found?.form === "struct" ? found.fields.find((field) => field.key === key)?.type : undefined;
  }

  function defineHook(hook: Hook): void {
    const { marker, input, output, handled, metadata, rejection } = names.hooks.get(hook.name)!;
    const partOf = (what: string, schema: Schema): Part => ({
      type: typeOf(schema, schemas),
      path: `${hook.name} ${what}`,
    });
    const docs = (what: string): string => `The ${what} of ${code(hook.name)}.`;
    const define = (what: string, name: string | undefined, schema: Schema | undefined): void => {
      if (name === undefined || schema === undefined || declarations.has(name)) return;
      table.define(name, partOf(what, schema), docs(what));
    };
    define("input", input, hook.input);
    // A filter's handler must be able to return the very field that it was given.
    for (const side of [{ input, output }, handled]) {
      const [name, type] = [side.output, fieldType(side.input, hook.value)];
      if (type && name !== undefined && !declarations.has(name))
        declarations.set(name, { form: "alias", name, docs: docs("value"), type });
      define("output", name, hook.output);
    }
    define("metadata", metadata, hook.metadata);

    if (rejection === undefined) return;
    const reasons = (hook.errors ?? []).map(({ reason, description, data }) => ({
      reason,
      docs: description,
      ...(data !== undefined && {
        data: table.typeOf(`${marker}${typeWord(reason)}Data`, partOf(`error ${reason}`, data)),
      }),
    }));
    declarations.set(rejection, {
      form: "rejections",
      name: rejection,
      docs: docs("declared errors"),
      reasons,
    });
  }

  model.hooks.forEach(defineHook);
  return declarations;
}
