import { createHash } from "node:crypto";
import { identifier } from "../../escapes.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Model, Schema } from "../../model/model.js";
import type { ReceivingHook, ReceivingModel } from "../../model/received-inputs.js";
import { portableModel } from "../../model/plugin-models.js";
import { isAnnotation } from "../../model/schema/keywords.js";

const wordSet = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));

const keywords =
  wordSet(`abstract as async await become box break const continue do dyn else enum extern false final
  fn for gen if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try
  type typeof unsafe unsized use virtual where while yield`);

/** The keywords that `r#` cannot make into names. */
const pathKeywords = wordSet("crate self super");

/** What `types.rs` and `hooks.rs` use beside the catalog's names. */
const reservedTypes = wordSet(`BTreeMap Box Default Deserialize Err None Number Object Ok Option Self
  Serialize Some String Value Vec`);
const reservedMarkers = wordSet("FilterOutcome GateOutcome Hook Kind NoRejection Object Option Self Vec");

/** The methods of `Plugin` that are not hooks. */
const reservedMethods = wordSet("manifest open_hook teardown");

/** Hands out names that differ from each other. A name that is taken gets a number. */
export function namer(separator: string, taken: Iterable<string> = []): (wanted: string) => string {
  const used = new Set(taken);
  return (wanted) => {
    let name = wanted;
    for (let number = 2; used.has(name); number++) name = `${wanted.replace(/_$/, "")}${separator}${number}`;
    used.add(name);
    return name;
  };
}

/** Distinct names for some texts. A text that is a name as it stands keeps it, so `a_b` wins over `a-b`. */
function distinctNames(
  texts: readonly string[],
  nameOf: (text: string) => string,
  separator: string,
): string[] {
  const isKept = (text: string): boolean => nameOf(text) === text;
  const claim = namer(separator, texts.filter(isKept));
  return texts.map((text, index) =>
    isKept(text) && texts.indexOf(text) === index ? text : claim(nameOf(text)),
  );
}

/** A sign is all that tells `+1` from `-1`. */
const spellSign = (text: string): string => text.replace(/^\+(?=\d)/, "plus ").replace(/^-(?=\d)/, "minus ");

/** An acronym, a word with or without a capital, or a run of letters that have no case. */
const wordPattern = /\p{Lu}+s?(?!\p{Ll})\d*|\p{Lu}?[\p{Ll}\d]+|\p{Lo}[\p{Lo}\p{Lm}\p{M}]*\d*/gu;

/** Latin letters lose their accents. Other scripts stay, since a numbered name would change with the catalog's order. */
function wordsOf(text: string): string[] {
  const plain = spellSign(text)
    .normalize("NFKD")
    .replace(/(?<=[A-Za-z])\p{Mn}+/gu, "")
    .normalize("NFC")
    .replace(/\P{XID_Continue}/gu, " ");
  return (plain.match(wordPattern) ?? []).map((word) => word.toLowerCase());
}

function snakeCase(text: string, prefix: string): string {
  const words = wordsOf(text);
  const name = (/^\p{XID_Start}/u.test(words[0] ?? "") ? words : [prefix, ...words]).join("_");
  return pathKeywords.has(name) ? `${name}_` : name;
}

const raw = (name: string): string => (keywords.has(name) ? `r#${name}` : name);

/** The package's name: `blog` gives `blog-hooks`. */
export function crateName({ info }: Pick<Model, "info">): string {
  const ascii = info.name
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .replace(/\P{ASCII}/gu, " ");
  return `${snakeCase(ascii, "catalog").replace(/_$/, "")}_hooks`.replaceAll("_", "-");
}

/** The crate's name in a path: `blog_hooks`. */
export function libraryName(model: Pick<Model, "info">): string {
  return crateName(model).replaceAll("-", "_");
}

/** The fields of one struct, in order: `isNew` is `is_new`, and `type` is `r#type`. */
export function fieldNames(keys: readonly string[]): string[] {
  return distinctNames(keys, (key) => snakeCase(key, "field"), "_").map(raw);
}

/** Any text as part of a type's name: `in_progress` and `IN_PROGRESS` are `InProgress`. */
export function typeWord(text: string): string {
  return wordsOf(text)
    .map((word) => word.replace(/^./u, (letter) => letter.toUpperCase()).normalize("NFC"))
    .join("");
}

function variantName(label: string): string {
  const word = typeWord(label) || (label === "" ? "Empty" : "");
  return /^[\p{Lu}\p{Lo}]/u.test(word) && word !== "Self" ? word : `Value${word}`;
}

/** The variants of one enum, in order. Those that would share a name are numbered. */
export function variantNames(labels: readonly string[]): string[] {
  return distinctNames(labels, variantName, "");
}

const signWords = new Map(
  `< Lt > Gt = Eq ! Not + Plus - Minus * Star / Slash \\ Backslash % Percent & And | Or ^ Caret ~ Tilde ? Question
  @ At # Hash $ Dollar . Dot : Colon ; Semicolon , Comma _ Underscore ' Apostrophe " Quote \` Backtick ( LParen ) RParen
  [ LBracket ] RBracket { LBrace } RBrace`
    .match(/\S \w+/g)!
    .map((pair) => [pair[0]!, pair.slice(2)]),
);

/** The signs that carry meaning beside words. Others only part them, as in `in-progress` and `image/png`. */
const tellingSign = /[\p{S}*%&@#]|!(?==)|^[-!](?!\d)|-$/gu;

/** A value's signs in words: `<=` is `LtEq`, and `c++` is `CPlusPlus`. */
function spelledName(value: string): string {
  const wordFor = (sign: string): string =>
    ` ${signWords.get(sign) ?? `u${sign.codePointAt(0)!.toString(16)}`} `;
  return variantName(value.replace(typeWord(value) === "" ? /./gsu : tellingSign, wordFor));
}

/** A variant of an enum of strings. */
export interface ValueName {
  readonly name: string;
  /** The name that earlier releases gave it, by its position, if that is another. */
  readonly alias: string | undefined;
}

/**
 * The variants of an enum of strings. A name is made from its value alone, so it never passes to another value when
 * the list changes. Where it is contested, as by `a-b` and `a_b`, each that is not spelt so adds a hash of its value.
 */
export function valueNames(values: readonly string[]): ValueName[] {
  const [spelled, released] = [values.map(spelledName), variantNames(values)];
  const claims = new Map<string, number>();
  values.forEach((_, index) => {
    for (const name of new Set([spelled[index]!, released[index]!]))
      claims.set(name, (claims.get(name) ?? 0) + 1);
  });
  return values.map((value, index) => {
    const isOwn = claims.get(spelled[index]!) === 1 || spelled[index] === value;
    const name =
      spelled[index] + (isOwn ? "" : `X${createHash("sha256").update(value).digest("hex").slice(0, 6)}`);
    return { name, alias: released[index] === name ? undefined : released[index] };
  });
}

/** What one hook is called in the crate. The names of types are those in `types`. */
export interface HookNames {
  /** Its type in `hooks`. */
  readonly marker: string;
  /** Its method of `Plugin`. */
  readonly method: string;
  readonly input: string | undefined;
  /** What one handler gives: the output, one item of a collect, or a filter's value. */
  readonly output: string | undefined;
  /** The input and the output as a handler has them: with `applyDefaults`, more fields are present. */
  readonly handled: Pick<HookNames, "input" | "output">;
  readonly metadata: string | undefined;
  /** The enum of its declared errors. */
  readonly rejection: string | undefined;
}

/** The names that users write. The types of inline schemas are named after these. */
export interface CrateNames {
  /** By the name of the schema. */
  readonly types: ReadonlyMap<string, string>;
  /** By the name of the hook. */
  readonly hooks: ReadonlyMap<string, HookNames>;
  /** Every name that is in use in `types`. */
  readonly taken: ReadonlySet<string>;
}

const known = new WeakMap<Model, CrateNames>();

/** The names of a catalog's schemas and hooks in Rust. */
export function namesOf(model: Model): CrateNames {
  if (!known.has(model)) known.set(model, nameAll(portableModel(model)));
  return known.get(model)!;
}

function nameAll({ schemas, hooks }: ReceivingModel): CrateNames {
  const avoiding = (reserved: ReadonlySet<string>, name: string, suffix: string): string =>
    reserved.has(name) ? name + suffix : name;
  const written = schemas.map(({ name }) => name);
  const typeList = distinctNames(
    written,
    (name) => avoiding(reservedTypes, identifier(name, "Schema"), "Schema"),
    "",
  );
  const types = new Map(written.map((name, index) => [name, typeList[index]!]));

  const hookList = hooks.map(({ name }) => name);
  const markers = distinctNames(
    hookList,
    (name) => avoiding(reservedMarkers, identifier(name, "Hook"), "Hook"),
    "",
  );
  const methods = distinctNames(
    hookList,
    (name) => avoiding(reservedMethods, snakeCase(name, "hook"), "_hook"),
    "_",
  );

  const taken = new Set([...reservedTypes, ...typeList]);
  const next = namer("", taken);
  const claim = (wanted: string): string => {
    const name = next(wanted);
    taken.add(name);
    return name;
  };
  const nameOf = (schema: Schema | undefined, wanted: string): string | undefined => {
    if (schema === undefined) return undefined;
    return isReference(schema) ? types.get(schema.$ref) : claim(wanted);
  };
  const hookNames = (hook: ReceivingHook, index: number): [string, HookNames] => {
    const marker = markers[index]!;
    const { output, outputSuffix } = kindTraits[hook.kind];
    const input = nameOf(hook.input, `${marker}Input`);
    const names = {
      marker,
      method: raw(methods[index]!),
      input,
      output:
        output === "input" && hook.value === undefined ? input : nameOf(hook.output, marker + outputSuffix),
      metadata: nameOf(hook.metadata, `${marker}Metadata`),
      rejection: hook.errors?.length ? claim(`${marker}Rejection`) : undefined,
    };
    const received = hook.received && types.get(hook.received.$ref);
    const handled = { input: received ?? input, output: names.output };
    if (received && output === "input")
      handled.output = hook.value === undefined ? received : claim(`${marker}${outputSuffix}WithDefaults`);
    return [hook.name, { ...names, handled }];
  };
  return { types, hooks: new Map(hooks.map(hookNames)), taken };
}

function isReference(schema: Schema): schema is { readonly $ref: string } {
  if (typeof schema === "boolean" || schema.$ref === undefined) return false;
  return Object.keys(schema).every((keyword) => keyword === "$ref" || isAnnotation(keyword));
}
