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

const maxPage = 1000;

/** The field `limit` of a query, which comes as text. */
export function limitOf(text = "100"): number {
  const limit = Number(text);
  if (Number.isInteger(limit) && limit >= 1 && limit <= maxPage) return limit;
  throw new HookError("InvalidParams", `The field limit must be an integer from 1 to ${maxPage}.`);
}

function sizeOf(bytes: number): string {
  const [unit, size] =
    bytes >= 2 ** 20 ? ["MiB", 2 ** 20] : bytes >= 2 ** 10 ? ["KiB", 2 ** 10] : ["bytes", 1];
  return `${Math.floor((10 * bytes) / size) / 10} ${unit}`;
}

/** A request's body. No form can send either of the console's types, so another site cannot without asking first. */
export async function bytesOf(request: Request, type: string, limit: number): Promise<Uint8Array> {
  if (request.headers.get("content-type")?.split(";")[0]?.trim().toLowerCase() !== type)
    throw new Refusal(415, "InvalidParams", `The Content-Type must be ${type}.`);
  const bytes = await readCapped(request.body, limit);
  if (bytes) return bytes;
  const what = type === "application/json" ? "body" : "file";
  throw new Refusal(413, "LimitExceeded", `The ${what} is larger than the limit of ${sizeOf(limit)}.`);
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
