import { ts } from "ts-morph";
import {
  argumentsFor,
  bare,
  type CodeIndex,
  declarationOf,
  descendants,
  isMember,
  membersOf,
  signaturesOf,
} from "./code-index.js";
import { joined, type Known } from "./known.js";

/** One property of an object, wherever it was written. */
export interface Entry {
  readonly key: string;
  /** Its name in the source, or the object's if only a type tells of it. */
  readonly at: ts.Node;
  readonly value: ts.Node | undefined;
}

type Trail = readonly ts.Node[];

const maxTrail = 24;

/** The nodes that an expression's value may come from, as far back as the user's own code tells. */
export function origins(start: ts.Node, index: CodeIndex, trail: Trail = []): ts.Node[] {
  const node = bare(start);
  if (trail.includes(node)) return [];
  const before = trail.length < maxTrail ? sources(node, index, [...trail, node]) : [];
  return before.length === 0
    ? [node]
    : [...new Set(before.flatMap((each) => origins(each, index, [...trail, node])))];
}

/** One step back; none where the node is as far as it goes. */
function sources(node: ts.Node, index: CodeIndex, trail: Trail): readonly ts.Node[] {
  const { checker, files } = index;
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken;
    if (kind === ts.SyntaxKind.AmpersandAmpersandToken) return [node.right];
    return kind === ts.SyntaxKind.BarBarToken || kind === ts.SyntaxKind.QuestionQuestionToken
      ? [node.left, node.right]
      : [];
  }
  if (ts.isCallExpression(node)) {
    return signaturesOf(node.expression, checker)
      .filter((each) => files.has(each.getSourceFile()))
      .flatMap(returned);
  }
  if (isMember(node)) {
    const keys = ts.isPropertyAccessExpression(node)
      ? [node.name.text]
      : literalsOf(node.argumentExpression, index).items;
    const found = valuesAt(node.expression, keys, index, trail);
    if (found.length > 0) return found;
  } else if (!ts.isIdentifier(node)) {
    return [];
  }

  const declaration = declarationOf(node, checker);
  if (!declaration || !files.has(declaration.getSourceFile())) return [];
  if (ts.isFunctionDeclaration(declaration) || ts.isMethodDeclaration(declaration)) return [declaration];
  if (ts.isExportAssignment(declaration)) return [declaration.expression];
  if (ts.isParameter(declaration)) return argumentsFor(declaration, index);
  if (ts.isBindingElement(declaration)) {
    const holder = declaration.parent.parent;
    const wholes = ts.isParameter(holder)
      ? argumentsFor(holder, index)
      : holder.initializer
        ? [holder.initializer]
        : [];
    return wholes.flatMap((whole) =>
      valuesAt(whole, keysOf(declaration.propertyName ?? declaration.name, index), index, trail),
    );
  }
  if (!ts.isVariableDeclaration(declaration) && !ts.isPropertyDeclaration(declaration)) return [];
  const later = (index.assignments.get(declaration) ?? []).filter(({ left }) => ts.isIdentifier(left));
  return [...(declaration.initializer ? [declaration.initializer] : []), ...later.map(({ right }) => right)];
}

function returned(declaration: ts.Node): ts.Node[] {
  const { body } = declaration as ts.FunctionLikeDeclaration;
  if (!body || !ts.isBlock(body)) return body ? [body] : [];
  return descendants(body, (node) => !ts.isFunctionLike(node)).flatMap(
    (node) => (ts.isReturnStatement(node) && node.expression) || [],
  );
}

/** The values of some properties of an object. */
export function valuesAt(
  object: ts.Node,
  keys: readonly string[],
  index: CodeIndex,
  trail: Trail = [],
): ts.Node[] {
  return entriesOf(object, index, trail).items.flatMap(({ key, value }) =>
    value && keys.includes(key) ? [value] : [],
  );
}

/** The properties of an object, through its spreads. Of two with one key in one literal, the later stays. */
export function entriesOf(object: ts.Node, index: CodeIndex, trail: Trail = []): Known<Entry> {
  const { checker, api } = index;
  const variable = ts.isIdentifier(bare(object)) ? declarationOf(bare(object), checker) : undefined;
  const assigned = ((variable && index.assignments.get(variable)) ?? []).flatMap(({ left, right }) => {
    if (!isMember(left)) return [];
    const keys = ts.isPropertyAccessExpression(left)
      ? [left.name.text]
      : literalsOf(left.argumentExpression, index).items;
    return keys.map((key) => ({ key, at: left, value: right }));
  });

  const written = origins(object, index, trail).map((origin): Known<Entry> => {
    if (trail.includes(origin) || api.nameOf(declarationOf(origin, checker)) === "server.unimplemented")
      return nothing;
    if (!ts.isObjectLiteralExpression(origin)) {
      const properties = checker.getNonNullableType(checker.getTypeAtLocation(origin)).getProperties();
      const certain = properties.filter(({ flags }) => !(flags & ts.SymbolFlags.Optional));
      return {
        items: certain.map(({ name }) => ({ key: name, at: origin, value: undefined })),
        complete: false,
      };
    }
    return origin.properties.reduce((earlier: Known<Entry>, property) => {
      const { items, complete } = ts.isSpreadAssignment(property)
        ? entriesOf(property.expression, index, [...trail, origin])
        : ownEntries(property, index);
      const replaced = new Set(ts.isSpreadAssignment(property) ? [] : items.map(({ key }) => key));
      return {
        items: [...earlier.items.filter(({ key }) => !replaced.has(key)), ...items],
        complete: earlier.complete && complete,
      };
    }, nothing);
  });
  return joined([...written, { items: assigned, complete: true }]);
}

const nothing: Known<never> = { items: [], complete: true };

function ownEntries(
  property: Exclude<ts.ObjectLiteralElementLike, ts.SpreadAssignment>,
  index: CodeIndex,
): Known<Entry> {
  const value = ts.isPropertyAssignment(property)
    ? property.initializer
    : ts.isShorthandPropertyAssignment(property)
      ? property.name
      : property;
  const items = keysOf(property.name, index).map((key) => ({ key, at: property.name, value }));
  return { items, complete: items.length > 0 };
}

function keysOf(name: ts.Node, index: CodeIndex): readonly string[] {
  if (ts.isComputedPropertyName(name)) return literalsOf(name.expression, index).items;
  return ts.isIdentifier(name) || ts.isLiteralExpression(name) ? [name.text] : [];
}

/** The elements of a list, through its spreads. */
export function elementsOf(list: ts.Node, index: CodeIndex, trail: Trail = []): Known<ts.Node> {
  return joined(
    origins(list, index, trail).flatMap((origin) =>
      ts.isArrayLiteralExpression(origin) && !trail.includes(origin)
        ? origin.elements.map((element) =>
            ts.isSpreadElement(element)
              ? elementsOf(element.expression, index, [...trail, origin])
              : { items: [element], complete: true },
          )
        : [{ items: [], complete: false }],
    ),
  );
}

/** The texts that an expression's type allows. A cast does not hide a literal. */
function literalsOf(node: ts.Node, { checker }: CodeIndex): Known<string> {
  const allowed = (each: ts.Node): Known<string> => {
    const types = membersOf(checker.getNonNullableType(checker.getTypeAtLocation(each)), checker);
    const items = types.flatMap((type) => (type.isStringLiteral() ? [type.value] : []));
    return { items, complete: items.length === types.length };
  };
  const inner = allowed(bare(node));
  return inner.complete ? inner : allowed(node);
}

/** The texts that an expression may be, by its type or else by where its value comes from. */
export function textsOf(node: ts.Node, index: CodeIndex): Known<string> {
  const typed = literalsOf(node, index);
  return typed.complete && typed.items.length === 1
    ? typed
    : joined(origins(node, index).map((origin) => literalsOf(origin, index)));
}
