import { basename } from "node:path";
import { ts } from "ts-morph";
import { readContent } from "../../../catalog/parse/document.js";
import { decode, SourceText } from "../../../diagnostics/source-text.js";
import { closest } from "../../../diagnostics/suggestion.js";
import type { Schema } from "../../../model/model.js";
import { segmentsOf } from "../../../model/names.js";
import type { Draft, DraftHook } from "../draft.js";
import { mendedName } from "../names.js";
import type { Selection } from "../selection.js";
import type { Findings } from "../source/findings.js";
import { docCommentOf } from "./doc-comments.js";
import { isAbsent, isUnresolved, membersOf } from "./liveness.js";
import { placeIn, TypeProgram } from "./program.js";
import { type Signature, signatureOf } from "./signatures.js";
import { type Member, TypeConverter, type Use } from "./type-converter.js";

/** What to read. Both paths are absolute. */
export interface TypeSource {
  readonly file: string;
  /** The folder of the new catalog. */
  readonly folder: string;
  /** The interface whose members are hooks. Absent: the exported types become schemas. */
  readonly type: string | undefined;
}

interface Importing {
  readonly program: TypeProgram;
  readonly converter: TypeConverter;
  readonly selection: Selection;
}

const { Interface, TypeAlias, Enum, Class } = ts.SymbolFlags;
const isType = ({ flags }: ts.Symbol): boolean => (flags & (Interface | TypeAlias | Enum | Class)) !== 0;

/** Makes a draft from the types in a TypeScript file. */
export async function draftTypes(
  { file, folder, type }: TypeSource,
  findings: Findings,
  selection: Selection,
): Promise<Draft | undefined> {
  const program = await programOf(file, folder, findings);
  if (!program) return undefined;
  const { checker, source } = program;
  const converter = new TypeConverter(program);
  const importing = { program, converter, selection };
  const exported = [...program.exportsOf(checker.getSymbolAtLocation(source))].filter(([, each]) =>
    isType(each),
  );
  const info = { name: basename(file).replace(/\..*/, "") || "app", version: "0.1.0" };
  const draft = { info, capabilities: new Map(), areas: new Map(), converter, mayHaveTsTypes: true as const };
  if (type === undefined) {
    defineSchemas(exported, importing);
    return { ...draft, hooks: [] };
  }

  const local = checker
    .getSymbolsInScope(source, Interface | TypeAlias | Class)
    .filter(({ declarations }) => declarations?.some((each) => each.getSourceFile() === source));
  const declared = new Map([...local.map((each) => [each.name, each] as const), ...exported]);
  const symbol = declared.get(type);
  if (symbol) return { ...draft, hooks: hooksOf(type, symbol, importing) };
  const meant = closest(type, declared.keys());
  const help = meant
    ? `Did you mean "${meant}"?`
    : "Give --type the name of an interface or a type that it exports.";
  findings.refuse(`The file has no type "${type}".`, help, placeIn(source, 0, 1));
  return undefined;
}

async function programOf(file: string, folder: string, findings: Findings): Promise<TypeProgram | undefined> {
  const content = await readContent(file);
  const text = content instanceof Uint8Array ? decode(file, content) : content;
  if (!(text instanceof SourceText)) {
    findings.add(text);
    return undefined;
  }
  if (!/\.[cm]?[jt]sx?$/.test(file)) {
    findings.refuse("This is not a TypeScript file.", "Give a .ts or .d.ts file.", text.place(0));
    return undefined;
  }
  const program = new TypeProgram(file, text.text, folder, findings);
  const [error] = program.compiled.getSyntacticDiagnostics(program.source);
  if (!error) return program;
  const reason = ts.flattenDiagnosticMessageText(error.messageText, " ");
  findings.refuse(
    reason,
    "Mend the file's syntax.",
    placeIn(program.source, error.start, error.start + error.length),
  );
  return undefined;
}

function useOf(symbol: ts.Symbol, { program, converter }: Importing): Use {
  const type = program.checker.getDeclaredTypeOfSymbol(symbol);
  return { type, path: converter.text.of(type), at: program.at(symbol.declarations?.[0] ?? program.source) };
}

function defineSchemas(exported: readonly [string, ts.Symbol][], importing: Importing): void {
  const taken = exported.filter(([name]) => importing.selection.takes(name));
  const uses = taken.flatMap(([name, symbol]) => {
    const use = useOf(symbol, importing);
    const isGeneric = symbol.declarations?.some(
      (each) => (each as Partial<ts.InterfaceDeclaration>).typeParameters,
    );
    if (!isGeneric) return [{ ...use, name, symbol }];
    use.at.findings.drop(
      "a generic type",
      "It is imported wherever another type gives it arguments.",
      use.at,
    );
    return [];
  });
  importing.converter.define(uses);
}

function hooksOf(typeName: string, symbol: ts.Symbol, importing: Importing): DraftHook[] {
  const { program, converter, selection } = importing;
  const { type, path, at: whole } = useOf(symbol, importing);
  const { findings } = whole;
  if (program.checker.getIndexInfosOfType(type).length > 0)
    findings.lose(
      "the hooks of an index signature",
      "Declare each by its name, or allow them under `open`.",
      whole,
    );
  if (symbol.declarations?.some((each) => hasUnresolvedBase(each, program)))
    findings.lose(
      "the hooks of a base type that the compiler cannot find",
      "Install or mend what the file imports.",
      whole,
    );

  const hooks = type.getProperties().flatMap((member): DraftHook[] => {
    const { name } = member;
    const at = member.declarations?.[0] ? program.at(member.declarations[0]) : whole;
    const [namespace, ...below] = segmentsOf(mendedName(name));
    const area = below.length > 0 ? namespace! : "general";
    if (!selection.takes(name, area)) return [];
    if (name.startsWith("__@")) {
      findings.lose("a hook whose key is a symbol", "Give it a name.", at);
      return [];
    }
    const own = { type: converter.typeOf(member), path: `${path}[${JSON.stringify(name)}]`, at };
    const present = converter.present(own);
    const isOptional = (member.flags & ts.SymbolFlags.Optional) !== 0;
    const use = isOptional ? { ...present, path: `NonNullable<${own.path}>` } : own;
    const signature = signatureOf(use, program, converter);
    if (!signature) return [];
    const docs = docCommentOf(member, program);
    const parameters = signature.parameters.map((each) => {
      const description = docs.parameters.get(each.name);
      return description ? { ...each, annotations: { description } } : each;
    });
    const help = "Change `kind` if another fits better: a signature does not say how results are combined.";
    if (signature.because) findings.change(`${signature.because} is a ${signature.kind}`, help, at);
    return [
      {
        given: name,
        fallback: name,
        noun: "hook",
        at,
        area,
        kind: signature.kind,
        description: docs.description || `From \`${typeName}\`.`,
        deprecated: docs.deprecated === "" ? "Do not use it in new code." : docs.deprecated,
        // As in the source, only the application fires it, and any plugin may handle it.
        permissions: signature.kind === "call" ? { invoke: "host", handle: [] } : undefined,
        parallel: signature.parallel,
        ...inputOf({ ...signature, parameters }, converter),
        output: signature.output && converter.convert(signature.output),
      },
    ];
  });
  const help =
    "For no limit and a failure that reaches the caller, write `timeout: 0` and `errorPolicy: abort`.";
  if (hooks.length > 0)
    findings.note("Each handler has 5 seconds, and an action only logs its failure", help, whole);
  return hooks;
}

function hasUnresolvedBase(declaration: ts.Declaration, { checker }: TypeProgram): boolean {
  const { heritageClauses = [] } = declaration as Partial<ts.InterfaceDeclaration>;
  return heritageClauses.some(({ types }) =>
    types.some((each) => isUnresolved(checker.getTypeAtLocation(each))),
  );
}

/** One parameter is the input. Several become the fields of one object. */
function inputOf(
  { parameters, kind }: Signature,
  converter: TypeConverter,
): { input: Schema | undefined; value?: string } {
  const [first, second] = parameters;
  if (!first) return { input: undefined };
  const mayLack = first.isOptional || membersOf(first.type).some(isAbsent);
  const present = converter.present(first);
  if (!second && (!mayLack || requiresNothing(present.type)))
    return { input: untyped(first) ?? converter.convert(present, first.annotations) };

  const what = second ? "Several parameters are the fields" : "An optional parameter is the field";
  const help = "A handler of (a, b) becomes one of ({ a, b }).";
  first.at.findings.change(`${what} of one input object`, help, first.at);
  const input = converter.objectOf(parameters, untyped);
  return { input, ...(kind === "filter" && { value: first.name }) };
}

/** Whether a missing argument may stand for an empty one. */
function requiresNothing(type: ts.Type): boolean {
  if (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return true;
  const isObject = (type.flags & ts.TypeFlags.Object) !== 0 && type.getCallSignatures().length === 0;
  return isObject && type.getProperties().every(({ flags }) => flags & ts.SymbolFlags.Optional);
}

/** A parameter of which nothing is known is as likely to be an Error as to be JSON. */
function untyped({ type, annotations }: Member): Schema | undefined {
  const isUntyped = type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown) && !isUnresolved(type);
  return isUntyped ? { tsType: "unknown", ...annotations } : undefined;
}
