import type { Json } from "./model/model.js";
import { pascalCase } from "./model/names.js";

/** Text as a string literal. What is invisible, or reorders the line around it, is written as an escape. */
export function stringLiteral(text: string): string {
  const literal = JSON.stringify(text).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069\ufeff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  // ts-morph's writer takes any quote after a backslash for an escaped one, and then mistakes strings for comments.
  return text.endsWith("\\") ? `${literal.slice(0, -2)}u005c"` : literal;
}

/** A property's name in a type. */
export function propertyKey(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : stringLiteral(name);
}

/** A JSON value as an expression, on one line. */
export function valueLiteral(value: Json): string {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(valueLiteral).join(", ")}]`;
  // Written any other way, `__proto__` would set the object's prototype.
  const fields = Object.entries(value).map(
    ([name, field]) =>
      `${name === "__proto__" ? '["__proto__"]' : propertyKey(name)}: ${valueLiteral(field)}`,
  );
  return fields.length === 0 ? "{}" : `{ ${fields.join(", ")} }`;
}

/** Text for a doc comment, which can neither end the comment nor start a tag or a compiler directive in it. */
export function commentText(text: string): string {
  if (/^[ -)+-?A-~]*$/.test(text)) return text.trim();
  return text
    .replace(/\r\n?|[\u0085\u2028\u2029]/g, "\n")
    .replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]|\p{Cs}/gu, "\ufffd")
    .replace(/\*\//g, "*\\/")
    .replace(/(?<=^|[\s*/{])@/g, "\\@")
    .replace(/[^\S\n]+$/gm, "")
    .trim();
}

/** A doc comment around text that is already escaped; nothing if there is none. */
export function docComment(text: string): string {
  if (!text.includes("\n")) return text && `/** ${text} */\n`;
  const lines = text.split("\n").map((line) => ` * ${line}`.trimEnd());
  return `/**\n${lines.join("\n")}\n */\n`;
}

/** Any name as an identifier in PascalCase. `prefix` goes before one that would not start with a letter. */
export function identifier(name: string, prefix: string): string {
  const words = pascalCase(name);
  return /^[A-Z]/.test(words) ? words : prefix + words;
}

/** What reads a property: `.name` or `["any-name"]`. */
export function member(key: string): string {
  return propertyKey(key) === key ? `.${key}` : `[${stringLiteral(key)}]`;
}
