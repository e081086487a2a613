/** A piece of TypeScript, with the names in it that its file must declare or import. */
export interface Code {
  readonly text: string;
  readonly names: readonly string[];
}

/** A type, as the members of a union. `never` has none. */
export type Members = readonly Code[];

/** Code that needs no import. */
export function plain(text: string): Code {
  return { text, names: [] };
}

/** A use of a name. */
export function reference(name: string): Code {
  return { text: name, names: [name] };
}

/** Code from a template, which keeps the names of the code in it. */
export function ts(strings: TemplateStringsArray, ...values: readonly (Code | string)[]): Code {
  const pieces: (Code | string)[] = [strings[0]!];
  values.forEach((value, index) => pieces.push(value, strings[index + 1]!));
  return joinCode(pieces, "");
}

/** Pieces of code with a separator between them. */
export function joinCode(pieces: readonly (Code | string)[], separator: string): Code {
  let text = "";
  const names: string[] = [];
  pieces.forEach((piece, index) => {
    text += (index > 0 ? separator : "") + (typeof piece === "string" ? piece : piece.text);
    if (typeof piece !== "string") for (const name of piece.names) names.push(name);
  });
  return { text, names };
}

/** The names that some code uses, sorted. */
export function namesIn(pieces: readonly Code[]): string[] {
  return [...new Set(pieces.flatMap(({ names }) => names))].sort();
}

/** The type of every value. */
export const unknownType: Members = [plain("unknown")];

/** The type of an object that may hold anything. */
export const anyObject = plain("Record<string, unknown>");

/** The type of an object that holds nothing. */
export const emptyObject = plain("Record<string, never>");

/** Whether a type says nothing. */
export function isUnknown(type: Members): boolean {
  return type.some(({ text }) => text === "unknown");
}

/** The union of some types, with `null` and what stands for nothing last, as people write them. */
export function union(types: readonly Members[]): Members {
  if (types.length === 1 && types[0]!.length === 1) return types[0]!;
  const members = new Map(types.flat().map((member) => [member.text, member]));
  if (members.has("unknown")) return unknownType;
  for (const last of ["null", "undefined", "void"]) if (members.delete(last)) members.set(last, plain(last));
  return [...members.values()];
}

/** The intersection of some types. */
export function intersection(types: readonly Members[]): Members {
  if (types.some((type) => type.length === 0)) return [];
  const parts = [
    ...new Map(types.filter((type) => !isUnknown(type)).map((type) => [unionCode(type).text, type])).values(),
  ];
  return parts.length > 1 ? [joinCode(parts.map(operand), " & ")] : (parts[0] ?? unknownType);
}

/** A type where any type may stand. */
export function unionCode(type: Members): Code {
  return type.length > 1 ? joinCode(type, " | ") : (type[0] ?? plain("never"));
}

/** A type next to `&`, `[]` or `?`. Prettier removes the parentheses that turn out not to be needed. */
export function operand(type: Members): Code {
  const code = unionCode(type);
  return /[|&]|^-/.test(code.text) ? ts`(${code})` : code;
}
