// A response's body enters the machine as bytes, beside its message. As base64 inside the JSON, it would take five
// times its size of the machine's memory.
import { fromBase64 } from "../../transports/wire/base64.js";
import type { Head } from "./head.js";

const bodyKey = ',"body":"';

/** Whether a guest's message is a request for `http.fetch`. */
export function isFetch(start: string, head: Head): boolean {
  return start.startsWith(',"method":"http.fetch"', head.length);
}

/** Takes the body out of the host's answer to such a request, whose result ends with it. */
export function splitBody(answer: string): [message: string, body?: Uint8Array] {
  const at = answer.lastIndexOf(bodyKey);
  const base64 = answer.slice(at + bodyKey.length, -'"}}'.length);
  return at < 0 || base64.includes('"') ? [answer] : [`${answer.slice(0, at)}}}`, fromBase64(base64)];
}
