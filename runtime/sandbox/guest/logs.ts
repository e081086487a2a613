import { atEachLevel, type Log, taggedLog } from "../../contract/log.js";
import type { Fields } from "../../validation/fields.js";
import type { Connection, Run } from "./connection.js";
import { stackOf } from "./errors.js";

const maxDepth = 16;

/** A log whose lines go to the host, as part of whichever run `runOf` then gives. */
export function logOver(connection: Connection, runOf: () => Run | undefined): Log {
  const write = (level: string) => (fields: Fields, message: string) =>
    connection.notify(runOf(), "log", { level, message, fields: loggable(fields, []) });
  return taggedLog(atEachLevel(write), {});
}

/** A `console` that writes to a log. */
export function consoleOver(log: Log): object {
  const at =
    (level: keyof Log) =>
    (...values: unknown[]): void =>
      log[level](formatted(values));
  const levels = atEachLevel(at);
  const { info, debug, error } = levels;
  const assert = (isTrue: unknown, ...values: unknown[]): void =>
    isTrue ? undefined : error("Assertion failed.", ...values);
  const silent = ["groupEnd", "time", "timeLog", "timeEnd", "count", "countReset", "clear"];
  return {
    ...Object.fromEntries(silent.map((name) => [name, () => {}])),
    ...Object.fromEntries(["log", "dir", "table", "group", "groupCollapsed"].map((name) => [name, info])),
    ...levels,
    trace: debug,
    assert,
  };
}

/** A value as `console.log` shows it. */
export function shown(value: unknown): string {
  if (value instanceof Error) return stackOf(value);
  return typeof value === "object" ? JSON.stringify(loggable(value, [])) : String(value as string);
}

function formatted([first, ...rest]: unknown[]): string {
  const fill = (mark: string): string => (mark === "%%" ? "%" : rest.length > 0 ? shown(rest.shift()) : mark);
  const start =
    typeof first === "string" && rest.length > 0 ? first.replace(/%[sdifoO%]/g, fill) : shown(first);
  return [start, ...rest.map(shown)].join(" ");
}

/** JSON for any value, since a log line must not fail a handler. */
function loggable(value: unknown, above: readonly unknown[]): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return value;
  if (above.includes(value)) return "[Circular]";
  if (above.length >= maxDepth) return "[…]";
  const below = (each: unknown): unknown => loggable(each, [...above, value]);
  const fieldsOf = (object: object): Fields =>
    Object.fromEntries(Object.entries(object).map(([key, field]) => [key, below(field)]));
  if (value instanceof Error)
    return { ...fieldsOf(value), name: value.name, message: value.message, stack: stackOf(value) };
  if ("toJSON" in value && typeof value.toJSON === "function") return below(value.toJSON());
  return Symbol.iterator in value ? Array.from(value as Iterable<unknown>, below) : fieldsOf(value);
}
