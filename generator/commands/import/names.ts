import anyAscii from "any-ascii";
import { hookNameProblem, pascalCase } from "../../model/names.js";

/** Words that say what a hook does, or join other words, rather than what it is about. */
const generic = new Set(
  `get list read search find fetch query create add new insert update set edit write put patch delete remove run
  start stop send request manage mark check all my by for to from of in on and or with`.split(/\s+/),
);

/** Text with the letters of every script in ASCII: `Kjøretøy` as `Kjoretoy`, `订单` as `DingDan`. Other signs stay. */
export function inAscii(text: string): string {
  // A soft sign or a glottal stop comes out as an apostrophe, which would split its word.
  return text.normalize("NFC").replace(/[\p{L}\p{M}\p{N}]+/gu, (word) => anyAscii(word).replace(/\W/g, ""));
}

/** `repos/list forks` as `repos.listForks`. */
export function mendedName(name: string): string {
  const segments = name
    .split(/[./:]/)
    .map((segment) => (/^[\w-]*$/.test(segment) ? segment : camelCase(segment)));
  const isReserved = (segment: string, index: number): boolean =>
    segment.length < 200 && hookNameProblem(index === 0 ? segment : `a.${segment}`) !== undefined;
  return segments
    .filter(Boolean)
    .map((segment, index) => (isReserved(segment, index) ? `${segment}_` : segment))
    .join(".");
}

/** `list forks` as `listForks`. */
export function camelCase(text: string): string {
  return pascalCase(inAscii(text)).replace(/^[A-Z](?![A-Z])/, (first) => first.toLowerCase());
}

/** The words of a name that say what it is about, in the singular. */
export function subjectsOf(name: string): string[] {
  const words =
    name
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[a-z]{2,}/g) ?? [];
  return [...new Set(words.filter((word) => !generic.has(word)).map(singular))];
}

function singular(word: string): string {
  return word.replace(/ies$/, "y").replace(/(?<=ch|sh|ss|x)es$|(?<=..[^isu])s$/, "");
}
