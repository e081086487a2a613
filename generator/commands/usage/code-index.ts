import { ts } from "ts-morph";
import type { Model } from "../../model/model.js";
import { type Api, apiOf } from "./api.js";
import type { Program } from "./programs.js";

/** A program, with what one pass over the user's files finds. */
export interface CodeIndex extends Program {
  readonly api: Api;
  /** The calls of each function, by its declaration. */
  readonly calls: ReadonlyMap<ts.Node, readonly ts.CallExpression[]>;
  /** The assignments to each variable or to a member of it, by its declaration. */
  readonly assignments: ReadonlyMap<ts.Node, readonly ts.BinaryExpression[]>;
  /** The names and members whose value is given to other code. */
  readonly handedOn: readonly ts.Expression[];
}

export function indexOf(program: Program, model: Model): CodeIndex {
  const { checker, files } = program;
  const calls = new Map<ts.Node, ts.CallExpression[]>();
  const assignments = new Map<ts.Node, ts.BinaryExpression[]>();
  const handedOn: ts.Expression[] = [];
  const add = <Item>(map: Map<ts.Node, Item[]>, key: ts.Node | undefined, item: Item): void => {
    if (key && !map.get(key)?.push(item)) map.set(key, [item]);
  };

  for (const node of [...files].flatMap((file) => descendants(file))) {
    if (ts.isCallExpression(node)) {
      for (const declaration of signaturesOf(node.expression, checker)) add(calls, declaration, node);
    } else if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
      const variable = isMember(node.left) ? node.left.expression : node.left;
      if (ts.isIdentifier(variable)) add(assignments, declarationOf(variable, checker), node);
    } else if ((ts.isIdentifier(node) || isMember(node)) && isHandedOn(node)) {
      handedOn.push(node);
    }
  }
  return { ...program, api: apiOf(program, model), calls, assignments, handedOn };
}

/** A node and all below it, types left out. `enter` can keep a node, and what it holds, out too. */
export function descendants(root: ts.Node, enter: (node: ts.Node) => boolean = () => true): ts.Node[] {
  const found = [root];
  for (const node of found) {
    ts.forEachChild(node, (child) => {
      if (!ts.isPartOfTypeNode(child) && enter(child)) found.push(child);
    });
  }
  return found;
}

export function isMember(node: ts.Node): node is ts.PropertyAccessExpression | ts.ElementAccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

/** The declarations of the functions that an expression may be. */
export function signaturesOf(node: ts.Node, checker: ts.TypeChecker): ts.Node[] {
  const types = membersOf(checker.getTypeAtLocation(node), checker);
  return [
    ...new Set(
      types.flatMap((type) => type.getCallSignatures()).flatMap(({ declaration }) => declaration ?? []),
    ),
  ];
}

/** The types that make up a union, or that a type parameter may be. */
export function membersOf(type: ts.Type, checker: ts.TypeChecker): readonly ts.Type[] {
  const bound = checker.getBaseConstraintOfType(type) ?? type;
  return bound.isUnion() ? bound.types : [bound];
}

/** Where a name or a member is declared, through any imports and re-exports. */
export function declarationOf(node: ts.Node, checker: ts.TypeChecker): ts.Declaration | undefined {
  const { parent } = node;
  const symbol = ts.isShorthandPropertyAssignment(parent)
    ? checker.getShorthandAssignmentValueSymbol(parent)
    : checker.getSymbolAtLocation(ts.isElementAccessExpression(node) ? node.argumentExpression : node);
  const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return target?.valueDeclaration ?? target?.declarations?.[0];
}

/** Whether a value goes where its type may be forgotten. A plain alias keeps the type, and its calls are found. */
function isHandedOn(node: ts.Expression): boolean {
  const { parent } = node;
  if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) return parent.expression !== node;
  if (ts.isPropertyAccessExpression(parent))
    return parent.expression === node && ["call", "apply"].includes(parent.name.text);
  if (ts.isVariableDeclaration(parent)) return parent.initializer === node && parent.type !== undefined;
  if (ts.isPropertyAssignment(parent)) return parent.initializer === node;
  return (
    ts.isShorthandPropertyAssignment(parent) || ts.isJsxExpression(parent) || ts.isReturnStatement(parent)
  );
}

/** An expression without the parentheses, casts and `await` around it. */
export function bare(node: ts.Node): ts.Node {
  const wraps =
    ts.isParenthesizedExpression(node) || ts.isAssertionExpression(node) || ts.isSatisfiesExpression(node);
  return wraps || ts.isNonNullExpression(node) || ts.isAwaitExpression(node) ? bare(node.expression) : node;
}

/** What the user's code passes for a parameter. */
export function argumentsFor(parameter: ts.ParameterDeclaration, { calls }: CodeIndex): ts.Expression[] {
  const position = parameter.parent.parameters
    .filter(({ name }) => name.getText() !== "this")
    .indexOf(parameter);
  return (calls.get(parameter.parent) ?? []).flatMap(
    (call) => call.arguments[position] ?? parameter.initializer ?? [],
  );
}
