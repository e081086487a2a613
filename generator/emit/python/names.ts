import { groupBy } from "../../model/json.js";
import type { Hook, Model } from "../../model/model.js";
import { claimName, pascalCase, segmentsOf } from "../../model/names.js";

const words = (text: string): string[] => text.trim().split(/\s+/);

/** No name in a class may be one of these: Python's keywords, and what generated classes refer to. */
const keywords =
  words(`and as assert async await break class continue def del elif else except finally for from
  global if import in is lambda nonlocal not or pass raise return try while with yield self builtins models`);

/** The attributes that every model has, and what a client's method calls while it has fields as parameters. */
const ofModels = words(`construct copy dict from_orm json mro parse_file parse_obj parse_raw register schema
  schema_json update_forward_refs validate model_computed_fields model_config model_construct model_copy model_dump
  model_dump_json model_extra model_fields model_fields_set model_json_schema model_parametrized_name model_post_init
  model_rebuild model_validate model_validate_json model_validate_strings from_dict to_dict omit_none`);

const ofPlugins = words(`id version name description author homepage catalog requires capabilities calls
  allowed_hosts settings storage asgi manifest serve_stdio teardown`);
const ofNamespaces = words("cached_property overload");
const ofClients = words("close hooks invoke with_options");
const ofContexts =
  words(`aio cancel cancelled caller causation_id client correlation_id cron dispatch_id fired
  hook http idempotency_key kv log logs metadata plugin settings storage tenant timestamp trace cached_property`);

/** What a module of models imports, and Python's constants. */
const ofModules = words(`Annotated Exact False Field FromList Literal Model None Nullable True TypeAlias
  TypeAliasType`);

/** `getHTTPStatus` as `get_http_status`. It is a public identifier or a keyword; `fallback` goes before a digit. */
export function snakeCase(text: string, fallback: string): string {
  const name = text
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .replace(/^\+(?=\d)/, "plus_")
    .replace(/^-(?=\d)/, "minus_")
    .replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z](?!s\b)[a-z])/g, "$&_")
    .replace(/[^A-Za-z\d]+/g, "_")
    .replace(/^_|_$/g, "")
    .toLowerCase();
  return /^[a-z]/.test(name) ? name : [fallback, name].filter(Boolean).join("_");
}

/** The name to import: `blog_hooks` for the catalog `blog`. */
export function packageName({ info }: Pick<Model, "info">): string {
  return `${snakeCase(info.name, "catalog")}_hooks`;
}

/** The name that pip knows: `blog-hooks`. */
export function distributionName(model: Pick<Model, "info">): string {
  return packageName(model).replaceAll("_", "-");
}

/** A different name for each text. One that is already a good name keeps it, whatever stands before it. */
function distinctNames(texts: readonly string[], fallback: string, reserved: string[]): Map<string, string> {
  const isReserved = (name: string): boolean => keywords.includes(name) || reserved.includes(name);
  const kept = new Set(texts.filter((text) => /^[a-z][a-z\d_]*$/.test(text) && !isReserved(text)));
  const taken = new Set(kept);
  const claim = (text: string): string => {
    const stem = snakeCase(text, fallback);
    let name = isReserved(stem) ? `${stem}_` : stem;
    for (let number = 2; taken.has(name); number++) name = `${stem}_${number}`;
    taken.add(name);
    return name;
  };
  return new Map(texts.map((text) => [text, kept.has(text) ? text : claim(text)]));
}

/** The attribute, and the keyword argument, for each field of one object. */
export function fieldNames(fields: readonly string[]): Map<string, string> {
  return distinctNames(fields, "field", ofModels);
}

/** The name of a handler's parameter for a value of the named type. */
export function parameterName(typeName: string): string {
  return distinctNames([typeName], "value", ["ctx", "plugin", "result"]).get(typeName)!;
}

/** Whether a plugin outside the host's process may handle a hook. */
export function guestMayHandle({ permissions, trusted }: Hook): boolean {
  return permissions.handle !== "host" && !trusted;
}

/** The method of `Plugin` for each hook that plugins may handle: `post_before_save`. */
export function handlerNames({ hooks }: Pick<Model, "hooks">): Map<string, string> {
  const names = hooks.filter(guestMayHandle).map(({ name }) => name);
  return distinctNames(names, "hook", ofPlugins);
}

/** The attributes that lead from a client to each hook's method: `["post", "before_save"]`. */
export function clientPaths({ hooks }: Pick<Model, "hooks">): Map<string, string[]> {
  const paths = new Map(hooks.map(({ name }): [string, string[]] => [name, []]));
  const descend = (names: readonly string[], depth: number): void => {
    const deeper = names.filter((name) => segmentsOf(name).length > depth);
    const groups = groupBy(deeper, (name) => segmentsOf(name)[depth]!);
    const reserved = depth === 0 ? [...ofNamespaces, ...ofClients] : ofNamespaces;
    for (const [segment, attribute] of distinctNames([...groups.keys()], "hook", reserved)) {
      for (const name of groups.get(segment)!) paths.get(name)!.push(attribute);
      descend(groups.get(segment)!, depth + 1);
    }
  };
  descend([...paths.keys()], 0);
  return paths;
}

/** The attribute of `ctx` for each field that services are under. */
export function contextNames(fields: readonly string[]): Map<string, string> {
  return distinctNames(fields, "service", ofContexts);
}

/** Hands out class names that differ from each other and from `reserved`. */
export function classNamer(reserved: readonly string[] = ofModules): (wanted: string) => string {
  const taken = new Set(reserved);
  return (wanted) => {
    const pascal = pascalCase(wanted).replace(/^(?![A-Z])/, "Schema");
    const stem = reserved.includes(pascal) ? `${pascal}Schema` : pascal;
    let name = stem;
    for (let number = 2; taken.has(name); number++) name = `${stem}${number}`;
    taken.add(name);
    return name;
  };
}

/** The name in `models` of each named schema. Those that are already good class names choose first. */
export function schemaNames({ schemas }: Pick<Model, "schemas">, claim = classNamer()): Map<string, string> {
  const rank = (name: string): number => (name === pascalCase(name) && !ofModules.includes(name) ? 0 : 1);
  const names = schemas.map(({ name }) => name).sort((a, b) => rank(a) - rank(b));
  return new Map(names.map((name) => [name, claim(name)]));
}

/** Hands out the names of private modules. They are short enough for any disk, and differ on one that ignores case. */
export function moduleNamer(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => claimName(`_${snakeCase(wanted, "n").slice(0, 60)}`, taken, "_");
}
