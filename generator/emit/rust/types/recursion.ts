import { type Declaration, nestedTypes, type RustType, typesIn } from "./declarations.js";

type Declarations = ReadonlyMap<string, Declaration>;

/** What can be told of a declaration only by following its references. */
export interface Recursion {
  /** An alias may not mention itself, so one that does is written as a newtype. */
  readonly isNewtype: (name: string) => boolean;
  /** A type as the declaration `owner` can hold it: with a `Box` around whatever holds `owner` in turn. */
  readonly boxed: (type: RustType, owner: string) => RustType;
  readonly hasDefault: (name: string) => boolean;
}

const isInline = ({ form }: RustType): boolean => form !== "Vec" && form !== "BTreeMap";

const namesIn = (types: readonly RustType[], isEntered?: (type: RustType) => boolean): string[] =>
  types
    .flatMap((type) => nestedTypes(type, isEntered))
    .flatMap((type) => (type.form === "declared" ? [type.name] : []));

/** For each name, all that `next` leads to from it. */
function reachable(
  declarations: Declarations,
  next: (from: Declaration) => string[],
): (from: string) => Set<string> {
  const edges = new Map([...declarations].map(([name, declaration]) => [name, next(declaration)]));
  const known = new Map<string, Set<string>>();
  return (from) => {
    let found = known.get(from);
    if (found) return found;
    known.set(from, (found = new Set(edges.get(from))));
    // A set's iteration also visits what is added during it.
    for (const name of found) for (const each of edges.get(name) ?? []) found.add(each);
    return found;
  };
}

/** The declarations that can derive `Default`. An enum of several values has none, since any choice would be a guess. */
function withDefault(declarations: Declarations): Set<string> {
  const found = new Set<string>();
  const has = (type: RustType): boolean => {
    if (type.form === "declared") return found.has(type.name);
    return type.form === "tuple" ? type.items.every(has) : type.form !== "builtin" || type.name !== "Number";
  };
  const derives = (declaration: Declaration): boolean => {
    if (declaration.form === "alias") return has(declaration.type);
    if (declaration.form === "strings") return declaration.values.length === 1;
    return (
      declaration.form === "struct" &&
      declaration.fields.every(({ isRequired, type }) => !isRequired || has(type))
    );
  };
  for (let before = -1; found.size > before;) {
    before = found.size;
    for (const [name, declaration] of declarations)
      if (!found.has(name) && derives(declaration)) found.add(name);
  }
  return found;
}

export function recursionIn(declarations: Declarations): Recursion {
  const aliased = reachable(declarations, (from) => (from.form === "alias" ? namesIn([from.type]) : []));
  const contained = reachable(declarations, (from) => namesIn(typesIn(from), isInline));
  const defaults = withDefault(declarations);
  const boxed = (type: RustType, owner: string): RustType => {
    if (type.form === "Option") return { ...type, of: boxed(type.of, owner) };
    if (type.form === "tuple") return { ...type, items: type.items.map((item) => boxed(item, owner)) };
    return type.form === "declared" && contained(type.name).has(owner) ? { form: "Box", of: type } : type;
  };
  return { isNewtype: (name) => aliased(name).has(name), boxed, hasDefault: (name) => defaults.has(name) };
}
