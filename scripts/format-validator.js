import { readFileSync } from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";
import standaloneCode from "ajv/dist/standalone/index.js";

/** catalog.schema.json as a CommonJS module that validates. Its errors carry their schemas, which word the messages. */
export function formatValidator() {
  const ajv = new Ajv2020({
    allErrors: true,
    verbose: true,
    ownProperties: true,
    strict: false,
    inlineRefs: false,
    code: { source: true },
  });
  const format = JSON.parse(readFileSync("catalog.schema.json", "utf8"));
  // The keys of each kind are there for editors. The reader checks those itself, and can say which kind takes a key.
  format.properties.hooks.additionalProperties = { $ref: "#/$defs/hook" };
  return standaloneCode(ajv, ajv.compile(format));
}
