import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

const escaped = (key: string) => encodeURIComponent(key.replaceAll("~", "~0").replaceAll("/", "~1"));

/** Holds live traffic to an OpenAPI document, with a stock Ajv. Each function throws on a mismatch. */
export function openapiCheck(document) {
  const ajv = addFormats(new Ajv({ strict: false })).addSchema(document, "api");

  function check(path: string[], value: unknown) {
    let node = path.reduce((parent, key) => parent?.[key], document);
    if (node?.$ref) path = node.$ref.split("/").slice(1);
    node = path.reduce((parent, key) => parent?.[key], document);
    if (!node) throw new Error(`The document has no ${path.join(" ")}.`);
    if (!node.content && value === undefined) return;
    const pointer = [...path, "content", "application/json", "schema"].map(escaped).join("/");
    const validate = ajv.getSchema(`api#/${pointer}`)!;
    if (!validate(value)) throw new Error(`${path.join(" ")}: ${ajv.errorsText(validate.errors)}`);
  }

  return {
    answer(route: string, method: string, status: number, body: unknown) {
      const responses = document.paths[route][method].responses;
      check(["paths", route, method, "responses", status in responses ? `${status}` : "default"], body);
    },
    delivery: (hook: string, body: unknown) => check(["webhooks", hook, "post", "requestBody"], body),
  };
}
