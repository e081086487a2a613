import type { Hook, Model, NamedSchema } from "../model/model.js";
import { reachableFrom, schemasByName, schemasOf } from "../model/schema/references.js";

/** Some hooks and the named schemas that they lead to: the `inputs` of a file that describes those hooks. */
export function dependenciesOf(
  hooks: readonly Hook[],
  model: Model,
): { hooks: readonly Hook[]; schemas: NamedSchema[] } {
  const all = schemasByName(model);
  const names = reachableFrom(hooks.flatMap(schemasOf), all);
  return { hooks, schemas: [...names].map((name) => ({ name, schema: all.get(name) ?? true })) };
}
