import { ts } from "ts-morph";
import type { Kind } from "../../../../runtime/contract/catalog/kinds.js";
import { isAbsent, membersOf } from "./liveness.js";
import type { TypeProgram } from "./program.js";
import type { Member, TypeConverter, Use } from "./type-converter.js";

/** What one member of an interface of hooks takes and gives. */
export interface Signature {
  readonly parameters: readonly Member[];
  readonly kind: Kind;
  /** Why it has that kind, as the start of a sentence. Absent for a plain action. */
  readonly because?: string;
  readonly output?: Use;
  readonly parallel?: true;
}

type Result = Omit<Signature, "parameters">;

const tapable = /^(?:Sync|AsyncSeries|AsyncParallel)(Bail|Waterfall|Loop)?Hook$/;

/** Reads a function, a tapable hook, a tuple of arguments, or a bare payload. */
export function signatureOf(use: Use, program: TypeProgram, converter: TypeConverter): Signature | undefined {
  const { checker } = program;
  const { type, path, at } = use;
  const className = type.getProperty("tap") || type.getProperty("for") ? (type.getSymbol()?.name ?? "") : "";
  if (/^(?:Typed)?HookMap$|^MultiHook$/.test(className)) {
    at.findings.lose(
      "a hook that is a HookMap or a MultiHook",
      "Declare a hook with the key in its input.",
      at,
    );
    return undefined;
  }
  if (tapable.test(className)) return tapableSignature(use, className, program);

  const [signature, overload] = type.getCallSignatures();
  if (!signature) {
    if (checker.isTupleType(type)) return { kind: "action", parameters: elementsOf(use, program) };
    return { kind: "action", parameters: isAbsent(type) ? [] : [memberOf("payload", use)] };
  }
  if (overload) at.findings.lose("all overloads of a hook but the first", "Give each a hook of its own.", at);
  if (signature.thisParameter) at.findings.lose("the type of a hook's `this`", "Add it to the input.", at);
  const all = `Parameters<${path}>`;
  const parameters = signature.parameters.flatMap((symbol, index): Member[] => {
    const declaration = symbol.valueDeclaration as ts.ParameterDeclaration | undefined;
    const own = { type: converter.typeOf(symbol), path: `${all}[${index}]`, at };
    const name = declaration && !ts.isIdentifier(declaration.name) ? `arg${index + 1}` : symbol.name;
    if (!declaration?.dotDotDotToken)
      return [memberOf(name, own, declaration !== undefined && checker.isOptionalParameter(declaration))];
    const rest = { ...own, path: index === 0 ? all : `${all}[${index}][]` };
    return checker.isTupleType(own.type) ? elementsOf(rest, program, index) : [memberOf(name, rest)];
  });
  const returned = checker.getAwaitedType(signature.getReturnType()) ?? checker.getVoidType();
  return {
    parameters,
    ...resultOf({ type: returned, path: `Awaited<ReturnType<${path}>>`, at }, parameters, program),
  };
}

/** Chooses a kind by what a function returns. */
function resultOf(returned: Use, [first]: readonly Member[], program: TypeProgram): Result {
  const { checker } = program;
  const members = membersOf(returned.type).filter(
    (each) => !isAbsent(each) && !(each.flags & ts.TypeFlags.Never),
  );
  if (members.length === 0 || returned.type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown))
    return { kind: "action" };
  const taken = first && !first.isOptional ? membersOf(first.type) : [];
  if (taken.length === members.length && taken.every((each) => members.includes(each)))
    return { kind: "filter", because: "A function that returns the type of its first parameter" };
  if (members.every(({ flags }) => flags & ts.TypeFlags.BooleanLiteral))
    return { kind: "gate", because: "A function that returns a boolean" };
  const given = withoutNothing(returned, program);
  if (checker.isArrayType(given.type)) {
    const [item] = checker.getTypeArguments(given.type as ts.TypeReference);
    const output = { ...given, type: item!, path: `${given.path}[number]` };
    return { kind: "collect", because: "A function that returns a list", output };
  }
  return members.length < membersOf(returned.type).length
    ? { kind: "first", because: "A function that returns a value or nothing", output: given }
    : { kind: "call", because: "A function that always returns a value", output: returned };
}

function withoutNothing(use: Use, { checker }: TypeProgram): Use {
  const members = membersOf(use.type).filter((each) => !isAbsent(each) && !(each.flags & ts.TypeFlags.Null));
  const type = members.length === 1 ? members[0]! : checker.getNonNullableType(use.type);
  return { ...use, type, path: `Exclude<${use.path}, void | null>` };
}

function tapableSignature({ type, path, at }: Use, className: string, program: TypeProgram): Signature {
  const { checker } = program;
  const [taken, result] = checker.getTypeArguments(type as ts.TypeReference);
  const handler = `Parameters<${path}["tap"]>[1]`;
  const all = `Parameters<${handler}>`;
  let parameters: Member[] = [];
  if (taken && checker.isTupleType(taken)) parameters = elementsOf({ type: taken, path: all, at }, program);
  else if (taken && !isAbsent(taken))
    parameters = [memberOf("payload", { type: taken, path: `${all}[0]`, at })];

  const flavour = tapable.exec(className)![1];
  const because = `A tapable ${className}`;
  if (flavour === "Waterfall" && parameters.length > 0) return { parameters, kind: "filter", because };
  if (flavour === "Bail" && result && !isAbsent(result)) {
    const output = withoutNothing({ type: result, path: `ReturnType<${handler}>`, at }, program);
    return { parameters, kind: "first", because, output };
  }
  if (flavour === "Loop") at.findings.lose("the repetition of a loop hook", "Each handler runs once.", at);
  return { parameters, kind: "action", ...(className.includes("Parallel") && { parallel: true }) };
}

/** The elements of a tuple of arguments, by their labels. */
function elementsOf({ type, path, at }: Use, { checker }: TypeProgram, before = 0): Member[] {
  const { elementFlags, labeledElementDeclarations } = (type as ts.TupleTypeReference).target;
  const elements = checker.getTypeArguments(type as ts.TypeReference);
  return elementFlags.flatMap((flags, index): Member[] => {
    const label = labeledElementDeclarations?.[index]?.name;
    const name = label && ts.isIdentifier(label) ? label.text : `arg${before + index + 1}`;
    const use = { type: elements[index]!, path: `${path}[${index}]`, at };
    if (!(flags & ts.ElementFlags.Variable))
      return [memberOf(name, use, (flags & ts.ElementFlags.Optional) !== 0)];
    at.findings.lose("the rest element of a tuple of arguments", "Add a list to the hook's input.", at);
    return [];
  });
}

function memberOf(name: string, use: Use, isOptional = false): Member {
  return { ...use, name, isOptional, annotations: {} };
}
