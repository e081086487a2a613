import { ts } from "ts-morph";
import type { OpenKind } from "../../../runtime/contract/transport.js";
import type { Model } from "../../model/model.js";
import { argumentsFor, bare, type CodeIndex, declarationOf, signaturesOf } from "./code-index.js";
import { entriesOf, origins, textsOf, valuesAt } from "./values.js";

/** The way in which code fires or handles a hook. */
export type Via =
  | "method"
  | "invoke"
  | "doAction"
  | "applyFilter"
  | "schedule"
  | "handlers"
  | "plugin"
  | "on"
  | "onAction"
  | "addFilter"
  | "claim";

/** One place in the code that fires or handles a hook. */
export interface HookReference {
  /** Absent: the name is not known until the code runs. */
  readonly hook: string | undefined;
  readonly via: Via;
  readonly at: ts.Node;
  /** What the hook is if the catalog does not declare it. Absent: an action. */
  readonly kind?: OpenKind | undefined;
  /** The function that is called, where that tells on whose behalf. */
  readonly callee?: ts.Node;
}

const firing: ReadonlySet<Via> = new Set(["method", "invoke", "doAction", "applyFilter", "schedule"]);

export function isFiring({ via }: Pick<HookReference, "via">): boolean {
  return firing.has(via);
}

/** The functions whose first argument is a hook's name, with the one kind that they take. */
const byName: ReadonlyMap<string | undefined, readonly [Via, OpenKind?]> = new Map([
  ["ClientBase.invoke", ["invoke"]],
  ["Host.invoke", ["invoke"]],
  ["Transport.invoke", ["invoke"]],
  ["TwoWayTransport.invoke", ["invoke"]],
  ["HooksApi.doAction", ["doAction", "action"]],
  ["HooksApi.applyFilter", ["applyFilter", "filter"]],
  ["HooksApi.onAction", ["onAction", "action"]],
  ["HooksApi.addFilter", ["addFilter", "filter"]],
  ["On", ["on"]],
]);

/** Everything but the handlers that plugins list in their definitions. */
export function referencesIn(index: CodeIndex, model: Model): HookReference[] {
  const found: HookReference[] = [];
  for (const [declaration, calls] of index.calls) {
    const hook = index.api.hookOf(declaration);
    const member = index.api.nameOf(declaration);
    for (const call of calls) {
      const callee = call.expression;
      if (hook !== undefined) found.push({ hook, via: "method", at: callee, callee });
      else if (member !== undefined && !index.api.isForeign(callee))
        found.push(...callReferences(member, call, index, model));
    }
  }
  return [...found, ...index.handedOn.flatMap((node) => handedMethods(node, index))];
}

function callReferences(
  member: string,
  call: ts.CallExpression,
  index: CodeIndex,
  model: Model,
): HookReference[] {
  const [first, second, third] = call.arguments;
  const callee = call.expression;
  const [via, kind] = byName.get(member) ?? [];
  if (via && first) {
    const offered = model.hooks.filter((hook) => kind === undefined || hook.kind === kind);
    const stated = third && valuesAt(third, ["kind"], index).flatMap((each) => textsOf(each, index).items);
    const openKind = stated?.includes("filter") ? "filter" : kind;
    return namesIn(first, offered.length, index).map((each) => ({ ...each, via, kind: openKind, callee }));
  }
  if (member === "Cron.schedule" && second) {
    const tasks = model.hooks.filter((hook) => hook.kind === "task");
    const named = valuesAt(second, ["hook"], index).flatMap((value) => namesIn(value, tasks.length, index));
    const byDefault = tasks
      .filter(({ role }) => role === "cron")
      .map(({ name }) => ({ hook: name, at: callee }));
    return (named.length > 0 ? named : byDefault).map((each) => ({ ...each, via: "schedule", callee }));
  }
  if ((member === "Host.claim" || member === "HooksApi.claim") && second) {
    return handlersIn(second, "claim", index).map((each) => ({ ...each, callee }));
  }
  const options = hostOptions(member, call);
  return options
    ? valuesAt(options, ["handlers"], index).flatMap((each) => handlersIn(each, "handlers", index))
    : [];
}

/** The options of a call that starts a host. */
export function hostOptions(member: string | undefined, call: ts.CallExpression): ts.Node | undefined {
  return member === "server.createHost"
    ? call.arguments[0]
    : member === "startHost"
      ? call.arguments[1]
      : undefined;
}

/** The entries of an object of handlers. A stub that only throws `NotImplemented` handles nothing. */
export function handlersIn(object: ts.Node, via: Via, index: CodeIndex): HookReference[] {
  const { items, complete } = entriesOf(object, index);
  const real = items.filter(
    ({ value }) => !value || !origins(value, index).every((origin) => isStub(origin, index)),
  );
  return [
    ...real.map(({ key, at }) => ({ hook: key, via, at })),
    ...(complete ? [] : [{ hook: undefined, via, at: object }]),
  ];
}

function isStub(node: ts.Node, index: CodeIndex): boolean {
  const { api, checker } = index;
  const is = (expression: ts.Node, name: string): boolean =>
    origins(expression, index).some((origin) => api.nameOf(declarationOf(origin, checker)) === name);
  if (ts.isElementAccessExpression(node) || ts.isPropertyAccessExpression(node))
    return is(node.expression, "server.unimplemented");
  if (ts.isCallExpression(node)) return is(node.expression, "notImplemented");
  if (ts.isIdentifier(node)) return node.text === "undefined";
  const { body } = node as ts.FunctionLikeDeclaration;
  const [first] = body && ts.isBlock(body) ? body.statements : [];
  if (!first || !ts.isThrowStatement(first) || !ts.isNewExpression(first.expression)) return false;
  const [code] = first.expression.arguments ?? [];
  return (
    is(first.expression.expression, "HookError") &&
    code !== undefined &&
    textsOf(code, index).items.join() === "NotImplemented"
  );
}

/** The hooks that an argument names. Where it is a wrapper's parameter, the wrapper's callers name them. */
function namesIn(
  argument: ts.Node,
  offered: number,
  index: CodeIndex,
  trail: readonly ts.Node[] = [],
): Pick<HookReference, "hook" | "at">[] {
  const declaration = declarationOf(bare(argument), index.checker);
  if (declaration && ts.isParameter(declaration)) {
    if (trail.includes(declaration)) return [];
    const passed = argumentsFor(declaration, index);
    if (passed.length > 0)
      return passed.flatMap((each) => namesIn(each, offered, index, [...trail, declaration]));
  }
  const { items, complete } = textsOf(argument, index);
  const names = [...new Set(items)];
  // A type that allows every hook says nothing of which is meant.
  const isOpenEnded =
    names.length >= offered &&
    !origins(argument, index).every((each) => ts.isStringLiteralLike(each)) &&
    names.length > 1;
  const hooks = isOpenEnded ? [undefined] : complete ? names : [...names, undefined];
  return hooks.map((hook) => ({ hook, at: argument }));
}

/** A method that goes to other code, as in `ids.map(client.posts.get)`, is taken to be called there. */
function handedMethods(node: ts.Expression, { api, checker }: CodeIndex): HookReference[] {
  const hooks = signaturesOf(node, checker).flatMap((declaration) => api.hookOf(declaration) ?? []);
  if (hooks.length === 0) return [];
  const isUsedHere = ts.isCallExpression(node.parent) || ts.isPropertyAccessExpression(node.parent);
  const expected = checker.getContextualType(node)?.getNonNullableType();
  const keepsType =
    !expected ||
    expected.getCallSignatures().some(({ declaration }) => declaration && api.hookOf(declaration));
  return isUsedHere || !keepsType
    ? hooks.map((hook) => ({ hook, via: "method", at: node, callee: node }))
    : [];
}
