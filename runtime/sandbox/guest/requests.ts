import type { Message } from "../../transports/bridge/messages.js";

const contextKey = ',"context":';

/**
 * Reads a message of the host. The last field of a `handle`, its `context`, is left as text where that can be: few
 * handlers read it, and parsing it would take a fifth of a small filter's time.
 */
export function parsed(text: string): Message {
  if (!text.startsWith('{"hookspec":1,"type":"handle"')) return JSON.parse(text) as Message;
  const at = text.lastIndexOf(contextKey);
  try {
    const message = JSON.parse(`${text.slice(0, at)}}`) as Record<string, unknown>;
    message.context = text.slice(at + contextKey.length, -1);
    return message as Message;
  } catch {
    // The metadata has a key of that name too.
    return JSON.parse(text) as Message;
  }
}
