import type { HookError } from "../contract/hook-error.js";
import { messageOf } from "../dispatch/failures.js";
import { toBase64 } from "../transports/wire/base64.js";

const maxText = 2000;
const maxCauses = 5;
const cutMark = "…";

/** What stands in the place of a secret. */
export const hidden = "[secret]";

/** A text within the limit of a line. One that was longer ends in `…`. */
export function cut(text: string, limit = maxText): string {
  // Joined anew, since a slice would keep the whole text in memory.
  return text.length > limit ? [text.slice(0, limit), cutMark].join("") : text;
}

/** A line's fields as JSON, whatever they hold. */
export function fieldsText(fields: object): string | undefined {
  const readable = (_: string, value: unknown): unknown =>
    value instanceof Error ? messageOf(value) : typeof value === "bigint" ? String(value) : value;
  try {
    const json = JSON.stringify(fields, readable);
    return json === "{}" ? undefined : cut(json);
  } catch {
    return "(fields that are not JSON)";
  }
}

/** What led to a failure, where that says more than its message. */
export function causesOf(error: HookError): string | undefined {
  const messages = [error.message];
  let { cause } = error;
  for (let depth = 0; cause instanceof Error && depth < maxCauses; depth++) {
    const { message } = cause;
    if (message && !messages.some((earlier) => earlier.includes(message))) messages.push(message);
    cause = cause.cause ?? (cause instanceof AggregateError ? cause.errors[0] : undefined);
  }
  return messages.length > 1 ? cut(`Caused by: ${messages.slice(1).join(" ← ")}`) : undefined;
}

/** Replaces these secrets in a text: as they are, as JSON, a URL or base64 has them, and where the text was cut. */
export function redactor(secrets: Iterable<unknown>): (text: string) => string {
  const forms = [...secrets].flatMap((each) => (typeof each === "string" && each ? formsOf(each) : []));
  const longestFirst = [...new Set(forms)].sort((a, b) => b.length - a.length);
  return (text) => {
    // The pieces between secrets, so that no secret is looked for in the mark of another.
    let pieces = [text];
    for (const form of longestFirst) pieces = pieces.flatMap((piece) => piece.split(form));
    const last = pieces.at(-1) as string;
    if (last.endsWith(cutMark)) {
      const body = last.slice(0, -cutMark.length);
      const start = Math.min(...longestFirst.map((form) => startOfPartial(body, form)));
      if (start < body.length) pieces.splice(-1, 1, body.slice(0, start), cutMark);
    }
    return pieces.join(hidden);
  };
}

function formsOf(secret: string): string[] {
  const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);
  const bytes = new TextEncoder().encode(secret);
  const wellFormed = new TextDecoder().decode(bytes);
  const inQuery = new URLSearchParams({ "": wellFormed }).toString().slice(1);
  const base64 = toBase64(bytes).replace(/=+$/, "");
  return [secret, inJson(secret), inJson(inJson(secret)), encodeURIComponent(wellFormed), inQuery, base64];
}

/** Where a text ends in the beginning of a secret, or its length if it does not. */
function startOfPartial(text: string, secret: string): number {
  let at = Math.max(text.length - secret.length, 0);
  while (at < text.length && !secret.startsWith(text.slice(at))) at++;
  return at;
}
