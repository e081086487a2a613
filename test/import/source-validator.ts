import { Validator } from "@cfworker/json-schema";

const base = "https://example.com/";

/**
 * Checks values against a schema in a document's files, with a validator that shares no code with hookspec's.
 * Swagger 2.0 and OpenAPI 3.0 are read as draft 4, where `nullable` adds null to `type`.
 */
export function sourceValidator(
  files: Record<string, object>,
  address: string,
  isOld: boolean,
): (value: unknown) => boolean {
  const withNull = (_, each) =>
    isOld && each?.nullable === true && typeof each.type === "string"
      ? { ...each, type: [each.type, "null"] }
      : each;
  const validator = new Validator({ $ref: base + address }, isOld ? "4" : "2020-12");
  for (const [name, content] of Object.entries(files))
    validator.addSchema(JSON.parse(JSON.stringify(content), withNull), base + name);
  return (value) => validator.validate(value).valid;
}
