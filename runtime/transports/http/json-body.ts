import { HookError } from "../../contract/hook-error.js";
import { parseJson } from "../wire/capped-bytes.js";
import { isDeeperThan } from "../wire/limits.js";
import type { Incoming } from "./exchange.js";
import { Refusal } from "./refusal.js";
import { maxDepth } from "../../validation/json.js";

const jsonType = /^application\/json\s*(;|$)/i;

export function wrongContentType(): Refusal {
  return new Refusal(415, "InvalidParams", "The Content-Type must be application/json.");
}

/**
 * Reads a JSON body within the limits; an empty one is `undefined`. `envelope` is the number of levels that
 * wrap the input, so that the same input is too deep on every route.
 */
export async function readJson(incoming: Incoming, maxBytes: number, envelope: number): Promise<unknown> {
  const type = incoming.header("content-type");
  if (type !== undefined && !jsonType.test(type)) throw wrongContentType();
  if (Number(incoming.header("content-length")) > maxBytes) throw tooLarge(maxBytes);

  const body = await incoming.body(maxBytes);
  if (body === undefined) throw tooLarge(maxBytes);
  const isParsed = "parsed" in body;
  if (!isParsed && body.length > maxBytes) throw tooLarge(maxBytes);
  if (!isParsed && body.length === 0) return undefined;
  if (type === undefined) throw wrongContentType();

  const value = isParsed ? body.parsed : parse(body);
  if (isDeeperThan(maxDepth + envelope, value)) throw tooDeep();
  // A parser may have read a chunked or compressed body, whose size no header gives.
  if (isParsed && new TextEncoder().encode(JSON.stringify(value)).length > maxBytes) throw tooLarge(maxBytes);
  return value;
}

function parse(bytes: Uint8Array): unknown {
  try {
    return parseJson(bytes);
  } catch (cause) {
    throw new HookError("InvalidParams", `The body is not valid JSON: ${(cause as Error).message}`, {
      cause,
    });
  }
}

function tooLarge(maxBytes: number): Refusal {
  return new Refusal(413, "LimitExceeded", `The body is larger than the limit of ${maxBytes} bytes.`);
}

export function tooDeep(): Refusal {
  return new Refusal(413, "LimitExceeded", `The JSON is nested more than ${maxDepth} levels deep.`);
}
