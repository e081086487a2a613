import { HookError } from "../contract/hook-error.js";
import { Refusal } from "../transports/http/refusal.js";
import { parseJson, readCapped } from "../transports/wire/capped-bytes.js";
import { defaultMaxBytes } from "../transports/wire/limits.js";
import { type Fields, isFields } from "../validation/fields.js";

const types = {
  text: ["a string", (value) => typeof value === "string"],
  "text?": ["a string", (value) => value === undefined || typeof value === "string"],
  "flag?": ["true or false", (value) => value === undefined || typeof value === "boolean"],
  object: ["an object", isFields],
} satisfies Record<string, [expected: string, passes: (value: unknown) => boolean]>;

/** The type of each field of an operation's input. */
export type Shape<Input = Fields> = { readonly [Key in keyof Input]-?: keyof typeof types };

/** Throws `InvalidParams` unless the input has these fields, and no other. */
export function checkShape(shape: Shape, input: Fields): void {
  const stray = Object.keys(input).find((key) => !Object.hasOwn(shape, key));
  if (stray !== undefined) {
    const known = Object.keys(shape).join(", ") || "none";
    throw new HookError("InvalidParams", `There is no field ${stray}. This operation takes: ${known}.`);
  }
  for (const [key, type] of Object.entries(shape)) {
    const [expected, passes] = types[type];
    if (!passes(input[key])) throw new HookError("InvalidParams", `The field ${key} must be ${expected}.`);
  }
}

/** A request's body. No form can send either of the console's types, so another site cannot without asking first. */
export async function bytesOf(request: Request, type: string, limit: number): Promise<Uint8Array> {
  if (request.headers.get("content-type")?.split(";")[0]?.trim().toLowerCase() !== type)
    throw new Refusal(415, "InvalidParams", `The Content-Type must be ${type}.`);
  const bytes = await readCapped(request.body, limit);
  if (bytes) return bytes;
  const what = type === "application/json" ? "body" : "file";
  throw new Refusal(413, "LimitExceeded", `The ${what} is larger than the limit of ${limit} bytes.`);
}

/** A request's body, which must be a JSON object. */
export async function fieldsOf(request: Request): Promise<Fields> {
  const bytes = await bytesOf(request, "application/json", defaultMaxBytes);
  try {
    const value = parseJson(bytes);
    if (isFields(value)) return value;
  } catch {
    // The parser's message quotes the body, which may hold a secret.
  }
  throw new HookError("InvalidParams", "The body must be a JSON object.");
}
