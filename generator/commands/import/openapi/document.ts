import type { Drafter } from "../draft.js";
import { areasOf, infoOf } from "../prose.js";
import { SchemaConverter } from "../schema/converter.js";
import { Security } from "../security.js";
import { versionOf } from "../source/format.js";
import { actionOf, callbacksOf, callOf, type Operation, routesOf, webhooksOf } from "./operations.js";

/** `x-webhooks` is how older documents have them. */
const webhookKeys = ["webhooks", "x-webhooks"];
const rootKeys = "openapi swagger $self jsonSchemaDialect info tags paths components security".split(" ");
/** Components other than schemas are imported wherever they are used. Swagger has its own at the top. */
const componentKeys =
  "schemas responses parameters examples requestBodies pathItems callbacks mediaTypes securitySchemes".split(
    " ",
  );
const swaggerKeys = ["definitions", "parameters", "responses", "securityDefinitions"];

/** Reads a Swagger 2.0 or an OpenAPI 3 document. */
export const draftOpenapi: Drafter = ([root, ...others], references, selection) => {
  const isSwagger = root.get("swagger").present && !root.get("openapi").present;
  const known = isSwagger ? /^2\.0$/ : /^3\.[012]$/;
  const version = versionOf(
    root,
    isSwagger ? "swagger" : "openapi",
    known,
    "OpenAPI",
    "Swagger 2.0 and OpenAPI 3.0 to 3.2",
  );
  if (version === undefined) return undefined;
  for (const other of others)
    other.lose("a further document in the file", "Import each from a file of its own.");
  const components = root.field("components");
  root.dropOthers([...rootKeys, ...webhookKeys, ...(isSwagger ? swaggerKeys : [])], "the document");
  components.dropOthers(componentKeys, "`components`");

  const isOld = isSwagger || version === "3.0";
  const loneRefs = isOld || /draft-0\d/.test(root.field("jsonSchemaDialect").text() ?? "");
  const converter = new SchemaConverter(references, {
    loneRefs,
    oneWayFields: true,
    nullable: version === "3.0",
  });
  const schemas = isSwagger ? root.field("definitions") : components.field("schemas");
  converter.declare(schemas.members(), () => !selection.isPartial);
  const reading = { references, converter, isSwagger };
  const security = new Security(
    isSwagger ? root.field("securityDefinitions") : components.field("securitySchemes"),
  );

  const isTaken = ({ name, fallback, tags, area }: Operation): boolean =>
    selection.takes(name ?? fallback, area, ...tags);
  const paths = root
    .field("paths")
    .members()
    .filter(({ key }) => !key.startsWith("x-"));
  const routes = paths.flatMap(routesOf).filter(isTaken);
  const webhooks = webhookKeys
    .flatMap((key) => root.field(key).members())
    .flatMap(webhooksOf)
    .filter(isTaken);
  // Operations that share a callback share its action.
  const callbacks = new Map<unknown, Operation>();
  for (const each of routes.flatMap(callbacksOf))
    if (!callbacks.has(each.node.resolved) && !selection.excludes(each.name ?? each.fallback, ...each.tags))
      callbacks.set(each.node.resolved, each);

  return {
    info: infoOf(root.field("info")),
    hooks: [
      ...routes.map((each) => callOf(each, root, reading, security)),
      ...webhooks.map((each) => actionOf(each, "webhook", reading)),
      ...[...callbacks.values()].map((each) => actionOf(each, "callback", reading)),
    ],
    areas: areasOf(root.field("tags")),
    capabilities: security.capabilities,
    converter,
  };
};
