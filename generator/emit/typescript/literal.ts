import { propertyKey, stringLiteral } from "../../escapes.js";
import type { Json } from "../../model/model.js";

const width = 72;

/** One entry of an object literal. `__proto__` is computed, or it would set the prototype. */
export function entry(key: string, value: string): string {
  if (key === "__proto__") return `[${stringLiteral(key)}]: ${value}`;
  return `${propertyKey(key)}: ${value}`;
}

/** Items between braces or brackets, on one line if they fit beside `used` other columns. */
export function enclose(brackets: "{}" | "[]", items: readonly string[], used = 0): string {
  if (items.length === 0) return brackets;
  const line = items.join(", ");
  if (line.length + used > width || line.includes("\n")) {
    return `${brackets[0]}\n${items.map((item) => `  ${item.replaceAll("\n", "\n  ")},\n`).join("")}${brackets[1]}`;
  }
  return brackets === "{}" ? `{ ${line} }` : `[${line}]`;
}

/** An object literal with a line per entry. */
export function block(items: readonly string[]): string {
  return enclose("{}", items, Infinity);
}

/** A JSON value as a TypeScript expression. */
export function literal(value: Json, used = 0): string {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value))
    return enclose(
      "[]",
      value.map((item: Json) => literal(item, 8)),
      used,
    );
  return enclose(
    "{}",
    Object.entries(value).map(([key, item]) => entry(key, literal(item, key.length + 8))),
    used,
  );
}

/** Text as `//` comments. */
export function comment(text: string): string {
  const lines = text.trimEnd().split(/\r\n|[\n\r\u2028\u2029]/);
  return lines.map((line) => `// ${line}`.trimEnd()).join("\n");
}
