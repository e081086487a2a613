import { HookError } from "../../contract/hook-error.js";
import { messageOf } from "../../dispatch/failures.js";
import { encodeError } from "../../transports/bridge/messages.js";
import type { Fields } from "../../validation/fields.js";
import { jsonIssue } from "../../validation/json.js";

export const withoutIntl =
  "Bundle a library that has its own locale data, or let the host do the formatting.";

/** The globals that authors are likely to miss. They stay undefined, so that a library's feature test is right. */
const remedies = new Map([
  ["Intl", withoutIntl],
  ["fetch", "Use ctx.http.fetch."],
  ["process", "Take what it needs from ctx.settings."],
  ["require", "Use import, so that the module is bundled."],
  ["Buffer", "Use Uint8Array and TextEncoder."],
]);

const exhaustion = /^(Maximum call stack size exceeded|out of memory|string too long)$/;

/** Whatever was thrown, as the `error` of an answer. It never throws. */
export function errorFields(thrown: unknown): Fields {
  try {
    const stack = thrown instanceof Error ? stackOf(thrown) : messageOf(thrown);
    if (!(thrown instanceof HookError)) {
      const message = explained(thrown);
      return { code: exhaustion.test(message) ? "LimitExceeded" : "HandlerError", message, stack };
    }
    const fields = encodeError(thrown);
    const issue = jsonIssue(fields);
    if (!issue) return { ...fields, stack };
    // A rejection must stay one, or a gate whose policy is `continue` would open.
    const message = `${thrown.message} (The error's ${issue.path.slice(1)} ${issue.message}.)`;
    return { code: thrown.code, message, hook: thrown.hook, stack };
  } catch {
    return { code: "HandlerError", message: "The handler threw something that cannot be read." };
  }
}

/** A stack as V8 writes it, with the message first, and with no frame of the guest runtime. */
export function stackOf(error: Error): string {
  const frames = String(error.stack ?? "")
    .split("\n")
    .filter((line) => /^\s+at /.test(line) && !line.includes("<runtime>"));
  return [`${error.name}: ${explained(error)}`, ...frames].join("\n");
}

function explained(thrown: unknown): string {
  const message = messageOf(thrown);
  const remedy = thrown instanceof ReferenceError && remedies.get(message.replace(/ is not defined$/, ""));
  return remedy ? `${message} in the sandbox. ${remedy}` : message;
}
