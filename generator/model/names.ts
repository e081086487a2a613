/** Names that would break a client at any depth: `await` and `JSON.stringify` call the first two. */
const reservedAnywhere = new Set(["then", "toJSON", "__proto__"]);
const reservedFirst = new Set(["hooks", "invoke"]);

/** A hook's path on the client. */
export function segmentsOf(name: string): string[] {
  return name.split(/[.:]/);
}

/** Why a name cannot be a hook's, if it cannot. */
export function hookNameProblem(name: string): { malformed: true } | { reserved: string } | undefined {
  if (name.length > 256 || !/^[\w-]+(?:[.:][\w-]+)*$/.test(name)) return { malformed: true };
  const reserved = segmentsOf(name).find(
    (segment, index) => reservedAnywhere.has(segment) || (index === 0 && reservedFirst.has(segment)),
  );
  return reserved === undefined ? undefined : { reserved };
}

/** Whether a name suits a schema. These are also the names that OpenAPI allows its components. */
export function isSchemaName(name: string): boolean {
  return /^\w[\w.-]*$/.test(name) && name !== "__proto__";
}

/** The area of each hook whose file names none: its namespace, or a prefix that it shares, or `general`. */
export function areaNames(names: readonly string[]): Map<string, string> {
  const prefixOf = (name: string): string | undefined => /^([^.:_]+)_[^.:]*$/.exec(name)?.[1];
  const sharing = new Map<string | undefined, number>();
  for (const prefix of names.map(prefixOf)) sharing.set(prefix, (sharing.get(prefix) ?? 0) + 1);
  const areaOf = (name: string): string => {
    const [namespace = name, ...rest] = segmentsOf(name);
    if (rest.length > 0) return namespace;
    const prefix = prefixOf(name);
    return prefix !== undefined && sharing.get(prefix)! > 1 ? prefix : "general";
  };
  return new Map(names.map((name) => [name, areaOf(name)]));
}

/** `posts.get_all` as `PostsGetAll`. Whatever is not an ASCII letter or digit is dropped. */
export function pascalCase(text: string): string {
  const words = text
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .split(/[^A-Za-z0-9]+/);
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

/** Takes `wanted`, or the first free name that adds a number to it. `taken` holds names in lower case. */
export function claimName(wanted: string, taken: Set<string>, separator = ""): string {
  let name = wanted;
  for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${wanted}${separator}${number}`;
  taken.add(name.toLowerCase());
  return name;
}

/** Whether a name suits a capability: anything without white space, such as `posts:read`. */
export function isCapabilityName(name: string): boolean {
  return /^[^\s\p{Cc}]+$/u.test(name);
}
