import type { Drafter } from "../draft.js";
import { areasOf, infoOf } from "../prose.js";
import { SchemaConverter } from "../schema/converter.js";
import { Security } from "../security.js";
import { versionOf } from "../source/format.js";
import { hooksOf } from "./hooks.js";
import { operationsOf2, operationsOf3 } from "./operations.js";
import { foreignFormat, unwrapped } from "./schema-formats.js";

const rootKeys = ["asyncapi", "info", "tags", "channels", "operations", "components"];
/** Components other than schemas are imported wherever they are used. */
const componentKeys =
  "schemas channels operations messages parameters replies tags operationTraits messageTraits securitySchemes".split(
    " ",
  );

/** Reads an AsyncAPI 2 or 3 document. */
export const draftAsyncapi: Drafter = ([root, ...others], references, selection) => {
  const version = versionOf(root, "asyncapi", /^[23]\./, "AsyncAPI", "versions 2 and 3");
  if (version === undefined) return undefined;
  for (const other of others)
    other.lose("a further document in the file", "Import each from a file of its own.");
  const isOld = version.startsWith("2");
  const [info, components] = [root.field("info"), root.field("components")];
  root.dropOthers(rootKeys, "the document");
  components.dropOthers(componentKeys, "`components`");

  const converter = new SchemaConverter(references, {
    loneRefs: true,
    unwrap: unwrapped,
    hint: ({ key, parent }) =>
      /^(?:payload|headers)$/.test(key) && parent?.key ? `${parent.key} ${key}` : undefined,
  });
  converter.declare(
    components.field("schemas").members(),
    (node) => !selection.isPartial && !foreignFormat(node),
  );
  // Version 3 lists the schemes themselves, each with the scopes that it needs. What has no `type` is not one.
  const security = new Security(
    components.field("securitySchemes"),
    isOld ? undefined : (scheme) => [scheme.field("type").present ? scheme.field("scopes") : scheme],
  );
  const operations = (isOld ? operationsOf2 : operationsOf3)(root);

  return {
    info: infoOf(info, ["tags"]),
    hooks: operations.flatMap((operation) =>
      hooksOf(operation, { converter, references, security, selection, isOld }),
    ),
    areas: areasOf((isOld ? root : info).field("tags")),
    capabilities: security.capabilities,
    converter,
  };
};
