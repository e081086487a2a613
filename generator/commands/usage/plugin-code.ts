import { ts } from "ts-morph";
import {
  argumentsFor,
  bare,
  type CodeIndex,
  declarationOf,
  descendants,
  isMember,
  signaturesOf,
} from "./code-index.js";

/** The members through which code acts as the plugin that it runs for. */
const ownMembers: ReadonlySet<unknown> = new Set([
  "BaseContext.client",
  "ListenerContext.client",
  "SetupApi.on",
]);
const otherOwners: ReadonlySet<unknown> = new Set([
  "server.createHost",
  "server.definePlugin",
  "startHost",
  "webhookPlugin",
]);

/** Whether a member of this name acts as the plugin. Each of the catalog's services does. */
function isOwnMember(name: string | undefined): boolean {
  return ownMembers.has(name) || /^server\.ServiceCalls\.[^.]+$/.test(name ?? "");
}

/** A plugin's definition, and all the user's code that it refers to, however indirectly. */
export function codeOf(definition: ts.Node, index: CodeIndex): Set<ts.Node> {
  const { api, checker, files } = index;
  const isOwn = (node: ts.Node): boolean =>
    !ts.isCallExpression(node) ||
    !signaturesOf(node.expression, checker).some((each) => otherOwners.has(api.nameOf(each)));

  const code = new Set(descendants(definition, isOwn));
  for (const node of code) {
    const declaration = ts.isIdentifier(node) ? declarationOf(node, checker) : undefined;
    if (
      !declaration ||
      code.has(declaration) ||
      ts.isSourceFile(declaration) ||
      !files.has(declaration.getSourceFile())
    )
      continue;
    const whole = ts.isBindingElement(declaration)
      ? ts.walkUpBindingElementsAndPatterns(declaration)
      : declaration;
    for (const each of descendants(whole, isOwn)) code.add(each);
  }
  return code;
}

/** Whether a function comes from a handler's `ctx.client` or from the `api` of `setup`, and not from some other client. */
export function actsAsPlugin(
  start: ts.Node,
  code: ReadonlySet<ts.Node>,
  index: CodeIndex,
  trail: readonly ts.Node[] = [],
): boolean {
  const { api, checker } = index;
  const node = bare(start);
  if (trail.includes(node)) return false;
  const acts = (next: ts.Node | undefined): boolean =>
    next !== undefined && actsAsPlugin(next, code, index, [...trail, node]);
  if (isMember(node)) return isOwnMember(api.nameOf(declarationOf(node, checker))) || acts(node.expression);
  if (ts.isIdentifier(node)) return acts(declarationOf(node, checker));
  if (ts.isBindingElement(node))
    return isOwnMember(api.nameOf(takenBy(node, checker)?.declarations?.[0])) || acts(node.parent.parent);
  if (ts.isVariableDeclaration(node)) return acts(node.initializer);
  return (
    ts.isParameter(node) && argumentsFor(node, index).some((argument) => code.has(argument) && acts(argument))
  );
}

/** The members of `ctx` that some code reads, each with a place where it does. */
export function contextReads(code: ReadonlySet<ts.Node>, index: CodeIndex): Map<string, ts.Node> {
  const reads = new Map<string, ts.Node>();
  for (const node of code) {
    if (ts.isBindingElement(node) && isContext(node.parent, index)) {
      reads.set(takenBy(node, index.checker)?.name ?? "", node);
    } else if (isMember(node) && isContext(node.expression, index)) {
      const key = ts.isPropertyAccessExpression(node) ? node.name : node.argumentExpression;
      reads.set(index.checker.getSymbolAtLocation(key)?.name ?? "", node);
    }
  }
  return reads;
}

/** Whether some code gives `ctx`, `api` or the plugin's client to a function whose body cannot be read. */
export function lendsContext(code: ReadonlySet<ts.Node>, index: CodeIndex): boolean {
  const { checker, files } = index;
  const isReadable = (declaration: ts.Node): boolean =>
    files.has(declaration.getSourceFile()) && (declaration as ts.FunctionLikeDeclaration).body !== undefined;
  const isLent = (argument: ts.Node): boolean => {
    const type = checker.getTypeAtLocation(argument);
    const has = (member: string, name: string): boolean =>
      index.api.nameOf(type.getProperty(member)?.declarations?.[0]) === name;
    const isService = isMember(argument) && isOwnMember(index.api.nameOf(declarationOf(argument, checker)));
    return (
      isService ||
      isContext(argument, index) ||
      has("invoke", "ClientBase.invoke") ||
      has("on", "SetupApi.on")
    );
  };
  return [...code].some(
    (node) =>
      ts.isCallExpression(node) &&
      node.arguments.some(isLent) &&
      !signaturesOf(node.expression, checker).some(isReadable),
  );
}

function isContext(node: ts.Node, { api, checker }: CodeIndex): boolean {
  return ownMembers.has(api.nameOf(checker.getTypeAtLocation(node).getProperty("client")?.declarations?.[0]));
}

/** The property that a destructuring element reads. */
function takenBy(element: ts.BindingElement, checker: ts.TypeChecker): ts.Symbol | undefined {
  const key = element.propertyName ?? element.name;
  return ts.isIdentifier(key) || ts.isStringLiteral(key)
    ? checker.getTypeAtLocation(element.parent).getProperty(key.text)
    : undefined;
}
