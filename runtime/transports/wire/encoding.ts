import { HookError } from "../../contract/hook-error.js";

const carried = / (Object|Array|String|Boolean|Null|Undefined)]/;

function exactly(key: string, value: unknown): unknown {
  if (Number.isFinite(value) || carried.test({}.toString.call(value))) return value;
  throw new TypeError(`"${key}"`);
}

/** `JSON.stringify`, but it refuses what that would quietly lose, such as `NaN`, a `Map` or a function. */
export function encode(message: unknown, code: "InvalidParams" | "InvalidResult", hook?: string): string {
  try {
    return JSON.stringify(message, exactly);
  } catch (cause) {
    throw new HookError(code, `JSON cannot carry a value: ${(cause as Error).message}`, { hook, cause });
  }
}
