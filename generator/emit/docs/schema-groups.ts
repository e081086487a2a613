import { groupBy } from "../../model/json.js";
import type { Model, NamedSchema } from "../../model/model.js";
import { dependenciesOf, digestOf, oncePerModel, reachedDigests } from "../dependencies.js";
import { typeNames } from "../typescript/printer/type-names.js";

/** Named schemas that share a page. */
export interface SchemaGroup {
  /** Its file in `docs/`, without the extension: `schemas`, or `schemas.po` for the names that start with "po". */
  readonly stem: string;
  readonly schemas: readonly NamedSchema[];
  /** Stands for their views among a file's inputs. */
  readonly digest: string;
}

/** Characters of JSON. A page is about as long, and GitHub renders no Markdown of more than 512 KB. */
const largestGroup = 250_000;

/** One group, unless the page would be too long. The groups go by how names start, so an edit seldom moves a schema. */
export const schemaGroupsOf: (model: Model) => SchemaGroup[] = oncePerModel((model) => {
  const measures = dependenciesOf(model).schemas;
  const plain = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, "");

  function split(schemas: readonly NamedSchema[], prefix: string): SchemaGroup[] {
    const size = schemas.reduce((sum, { name }) => sum + measures.get(name)!.size, 0);
    if (size <= largestGroup || schemas.length === 1)
      return [groupOf(schemas, prefix, schemas === model.schemas)];
    return [...groupBy(schemas, ({ name }) => plain(name).slice(0, prefix.length + 1))].flatMap(
      ([longer, some]) => (longer === prefix ? groupOf(some, prefix, false) : split(some, longer)),
    );
  }

  function groupOf(schemas: readonly NamedSchema[], prefix: string, isAll: boolean): SchemaGroup {
    const digest = digestOf([
      schemas.map(({ name }) => typeNames(model).get(name)),
      reachedDigests(schemas, model),
    ]);
    return { stem: isAll ? "schemas" : `schemas.${prefix || "_"}`, schemas, digest };
  }

  return model.schemas.length === 0 ? [] : split(model.schemas, "");
});
