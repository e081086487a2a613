import { Node, type ObjectLiteralExpression, type SourceFile, SyntaxKind, ts } from "ts-morph";

/** What an object of handlers holds, through its spreads too. */
export interface HandlerKeys {
  /** The key of each handler, by hook name. */
  readonly keys: Map<string, Node>;
  /** The object's first own spread whose handlers could not all be found. */
  opaque: Node | undefined;
}

/** The object of handlers in a file: the one typed as such, else the one named `handlers`. */
export function findHandlers(file: SourceFile): ObjectLiteralExpression | undefined {
  const objects = file.getDescendantsOfKind(SyntaxKind.ObjectLiteralExpression);
  const isNamed = (object: Node): boolean => {
    const holder = wrappersOf(object).at(-1);
    return (
      (Node.isVariableDeclaration(holder) || Node.isPropertyAssignment(holder)) &&
      holder.getName() === "handlers"
    );
  };
  return (
    objects.findLast(needsEveryCall) ??
    objects.findLast(isNamed) ??
    objects.findLast((object) => isTyped(object, /\bHandlers\b(?!\[)/))
  );
}

/** Whether an object's type demands a handler for every call. */
export function needsEveryCall(object: Node): boolean {
  return isTyped(object, /(?<!<)\bCallHandlers\b(?!\[)/);
}

/** Lists an object's handlers. */
export function membersOf(object: ObjectLiteralExpression, seen = new Set<Node>([object])): HandlerKeys {
  const members: HandlerKeys = { keys: new Map(), opaque: undefined };
  for (const property of object.getProperties()) {
    if (!Node.isSpreadAssignment(property)) {
      const key = property.getNameNode();
      const name = Node.isComputedPropertyName(key)
        ? key.getExpression().getType().getLiteralValue()
        : textOf(key);
      if (typeof name === "string") members.keys.set(name, key);
      else members.opaque ??= property;
      continue;
    }
    const spread = property.getExpression();
    // The generated stand-ins are there to be overridden.
    if (/(^|\.)unimplemented$/.test(spread.getText())) continue;
    const source = literalBehind(spread, 0);
    const inner = source && !seen.has(source) ? membersOf(source, seen.add(source)) : undefined;
    for (const [name, key] of inner?.keys ?? []) members.keys.set(name, key);
    if (inner && !inner.opaque) continue;
    members.opaque ??= property;
    for (const symbol of spread.getType().getProperties()) {
      if (!symbol.isOptional() && !members.keys.has(symbol.getName()))
        members.keys.set(symbol.getName(), spread);
    }
  }
  return members;
}

function isTyped(object: Node, type: RegExp): boolean {
  return wrappersOf(object).some(
    (node) =>
      Node.isTyped(node) &&
      type.test((node.getTypeNode()?.compilerNode ?? ts.getJSDocType(node.compilerNode))?.getText() ?? ""),
  );
}

function textOf(key: Node): string {
  return Node.isStringLiteral(key) ? key.getLiteralText() : key.getText();
}

function isWrapper(node: Node | undefined) {
  return (
    Node.isSatisfiesExpression(node) || Node.isAsExpression(node) || Node.isParenthesizedExpression(node)
  );
}

/** The `as`, `satisfies` and brackets around an expression, and then whatever holds it. */
function wrappersOf(expression: Node): Node[] {
  const parent = expression.getParentOrThrow();
  return isWrapper(parent) ? [parent, ...wrappersOf(parent)] : [parent];
}

/** The object literal that an expression stands for, through constants and imports. */
function literalBehind(node: Node | undefined, hops: number): ObjectLiteralExpression | undefined {
  if (!node || hops > 20) return undefined;
  if (Node.isObjectLiteralExpression(node)) return node;
  if (isWrapper(node) || Node.isExportAssignment(node)) return literalBehind(node.getExpression(), hops + 1);
  if (Node.isVariableDeclaration(node)) return literalBehind(node.getInitializer(), hops + 1);
  if (!Node.isIdentifier(node) && !Node.isPropertyAccessExpression(node)) return undefined;
  const symbol = node.getSymbol();
  return literalBehind((symbol?.getAliasedSymbol() ?? symbol)?.getDeclarations()[0], hops + 1);
}
