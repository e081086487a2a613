import type { Drafter } from "../draft.js";
import { SchemaConverter } from "../schema/converter.js";
import type { SourceNode } from "../source-node.js";
import { actionsOf, callsOf } from "./operations.js";
import { Scopes } from "./scopes.js";

/** `x-webhooks` is how 3.0 documents have them. */
const webhookKeys = ["webhooks", "x-webhooks"];
/** Components other than schemas are imported wherever they are used. */
const componentKeys = "schemas responses parameters examples requestBodies pathItems securitySchemes".split(
  " ",
);

/** Reads an OpenAPI 3.0 or 3.1 document. */
export const draftOpenapi: Drafter = ([root, ...others], references) => {
  const version = versionOf(root);
  if (version === undefined) return undefined;
  for (const other of others)
    other.drop("a further document in the file", "Import each from a file of its own.");
  const [info, components] = [root.get("info"), root.get("components")];
  root.dropOthers(
    ["openapi", "jsonSchemaDialect", "info", "tags", "paths", "components", "security", ...webhookKeys],
    "the document",
  );
  info.dropOthers(["title", "version", "summary", "description"], "`info`");
  components.dropOthers(componentKeys, "`components`");

  const loneRefs = version === "3.0" || /draft-0\d/.test(root.get("jsonSchemaDialect").text() ?? "");
  const converter = new SchemaConverter(references, { loneRefs, oneWayFields: true });
  // Split documents often put a `$ref` in place of a whole section, though OpenAPI does not provide for it.
  const section = (node: SourceNode): SourceNode[] => references.follow(node)?.entries() ?? [];
  converter.declare(section(references.follow(components)?.get("schemas") ?? components.get("schemas")));
  const reading = { references, converter };
  const scopes = new Scopes(root, references);
  const paths = section(root.get("paths")).filter(({ key }) => !key.startsWith("x-"));
  const webhooks = webhookKeys.flatMap((key) => section(root.get(key)));
  const tags = root.get("tags").items();
  for (const tag of tags) tag.dropOthers(["name", "description", "x-displayName"], "a tag");

  return {
    info: {
      name: info.get("title").text() ?? "api",
      version: info.get("version").text() ?? "0.0.0",
      description:
        [info.get("summary").text(), info.get("description").text()].filter(Boolean).join("\n\n") ||
        undefined,
    },
    hooks: [
      ...paths.flatMap((path) => callsOf(path, reading, scopes)),
      ...webhooks.flatMap((webhook) => actionsOf(webhook, reading)),
    ],
    areas: new Map(
      tags.map((tag) => [
        tag.get("name").text() ?? "",
        { title: tag.get("x-displayName").text(), description: tag.get("description").text() },
      ]),
    ),
    capabilities: scopes.capabilities,
    converter,
  };
};

function versionOf(root: SourceNode): string | undefined {
  const [openapi, swagger] = [root.get("openapi"), root.get("swagger")];
  const written = openapi.text()?.trim();
  const version = /^3\.[01](?=$|\.)/.exec(written ?? "")?.[0];
  if (version !== undefined) return version;
  const { findings } = root;
  if (written !== undefined) {
    findings.refuse(
      `This is OpenAPI ${written}; only 3.0 and 3.1 can be imported.`,
      "Convert it to 3.1 first.",
      openapi.place(),
    );
  } else if (swagger.present) {
    findings.refuse(
      "This is Swagger 2.0; only OpenAPI 3.0 and 3.1 can be imported.",
      "Convert it first, with swagger2openapi for instance.",
      swagger.place(),
    );
  } else {
    const help = root.get("tools").present
      ? "For a list of tools, use `hookspec import mcp`."
      : "Give the main file of the document, which starts like `openapi: 3.1.0`.";
    findings.refuse("This is not an OpenAPI document: it has no `openapi` version.", help, root.place());
  }
  return undefined;
}
