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
  return standaloneCode(ajv, ajv.compile(JSON.parse(readFileSync("catalog.schema.json", "utf8"))));
}
