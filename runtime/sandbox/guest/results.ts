import type { Message } from "../../transports/bridge/messages.js";
import { requireJson } from "../../transports/wire/outgoing.js";
import type { Fields } from "../../validation/fields.js";

/** What to answer a `handle` with, given what its handler returned. `text` is the request as it came. */
export function resultOf(returned: unknown, request: Message, text: string, hook: string): unknown {
  // An action's handler may return anything, since nobody reads it.
  if (request.isAction) return undefined;
  const result =
    returned === undefined && request.kept !== undefined ? changedInPlace(request, text) : returned;
  requireJson(result, "result", hook);
  return result;
}

/** In the host's process, a filter that returns nothing keeps what it changed in place. Here that must be sent back. */
function changedInPlace(request: Message, text: string): unknown {
  const valueIn = ({ input, kept }: Message): unknown =>
    kept === true ? input : (input as Fields)[kept as string];
  const value = valueIn(request);
  if (typeof value !== "object") return undefined;
  return JSON.stringify(value) === JSON.stringify(valueIn(JSON.parse(text) as Message)) ? undefined : value;
}
