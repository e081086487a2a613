import { ts } from "ts-morph";
import { type CodeIndex, membersOf } from "./code-index.js";
import { handlersIn, type HookReference, hostOptions } from "./hook-references.js";
import { joined, type Known } from "./known.js";
import { actsAsPlugin, codeOf, contextReads, lendsContext } from "./plugin-code.js";
import { elementsOf, entriesOf, origins, textsOf, valuesAt } from "./values.js";

/** One entry of a list in a manifest. */
export interface Grant {
  readonly text: string;
  readonly at: ts.Node;
}

/** A plugin, as far as its code tells. */
export interface PluginSource {
  /** `?` if it is not known until the code runs. */
  readonly id: string;
  readonly capabilities: Known<Grant>;
  readonly calls: Known<Grant>;
  readonly allowedHosts: Known<Grant>;
  /** What it certainly does under its own permissions. */
  readonly uses: readonly HookReference[];
  /** What its code does under anyone's. Unless this is complete, nothing can be called unused. */
  readonly possibleUses: Known<HookReference>;
  /** The members of `ctx` that it reads. */
  readonly reads: ReadonlyMap<string, ts.Node>;
}

/** The plugins that the code defines. `references` are all that it does outside their lists of hooks. */
export function pluginsIn(index: CodeIndex, references: readonly HookReference[]): PluginSource[] {
  const definitions = new Set<ts.Node>();
  const addLiterals = (node: ts.Node): void => {
    for (const origin of origins(node, index))
      if (ts.isObjectLiteralExpression(origin)) definitions.add(origin);
  };
  for (const [declaration, calls] of index.calls) {
    const member = index.api.nameOf(declaration);
    for (const call of member === undefined ? [] : calls) {
      const [first] = call.arguments;
      const options = hostOptions(member, call);
      if (
        first &&
        (member === "server.definePlugin" || member === "webhookPlugin" || member === "Plugins.register")
      )
        addLiterals(first);
      for (const list of options ? valuesAt(options, ["plugins"], index) : [])
        elementsOf(list, index).items.forEach(addLiterals);
    }
  }
  return [...definitions].map((definition) => pluginAt(definition, index, references));
}

function pluginAt(definition: ts.Node, index: CodeIndex, references: readonly HookReference[]): PluginSource {
  const manifest = entriesOf(definition, index);
  const fields = (key: string): ts.Node[] => valuesAt(definition, [key], index);
  const grantsIn = (list: ts.Node): Known<Grant> => {
    const elements = elementsOf(list, index);
    const grants = elements.items.map((at) => {
      const { items, complete } = textsOf(at, index);
      return { items: items.map((text) => ({ text, at })), complete };
    });
    return joined([...grants, { items: [], complete: elements.complete }]);
  };
  const grants = (key: string): Known<Grant> =>
    joined([...fields(key).map(grantsIn), { items: [], complete: manifest.complete }]);

  const listed = fields("hooks").flatMap((hooks): HookReference[] => {
    if (!index.checker.isArrayLikeType(index.checker.getTypeAtLocation(hooks)))
      return handlersIn(hooks, "plugin", index);
    const { items, complete } = grantsIn(hooks);
    return [
      ...items.map(({ text, at }) => ({ hook: text, at })),
      ...(complete ? [] : [{ hook: undefined, at: hooks }]),
    ].map((each) => ({ ...each, via: "plugin" }));
  });
  const code = codeOf(definition, index);
  const inside = references.filter(({ at }) => code.has(at));
  const possible = [...listed, ...inside];
  const ids = fields("id").flatMap((id) => textsOf(id, index).items);
  return {
    id: ids.length === 1 ? ids.join() : "?",
    capabilities: grants("capabilities"),
    calls: grants("calls"),
    allowedHosts: grants("allowedHosts"),
    uses: [
      ...listed,
      ...inside.filter(
        ({ via, callee }) => via === "schedule" || (callee && actsAsPlugin(callee, code, index)),
      ),
    ],
    possibleUses: {
      items: possible,
      complete:
        manifest.complete &&
        possible.every(({ hook }) => hook !== undefined) &&
        !lendsContext(code, index) &&
        !borrowsCode(definition, index),
    },
    reads: contextReads(code, index),
  };
}

/** Whether a handler or `setup` was made by code that cannot be read, such as a package's. */
function borrowsCode(definition: ts.Node, index: CodeIndex): boolean {
  const handlers = valuesAt(definition, ["hooks"], index).flatMap((hooks) =>
    index.checker.isArrayLikeType(index.checker.getTypeAtLocation(hooks))
      ? []
      : entriesOf(hooks, index).items.flatMap(({ value }) => value ?? []),
  );
  const isBorrowed = (node: ts.Node): boolean =>
    origins(node, index).some((origin) =>
      ts.isObjectLiteralExpression(origin)
        ? valuesAt(origin, ["handler"], index).some((each) => each !== node && isBorrowed(each))
        : !ts.isFunctionLike(origin),
    );
  return [...handlers, ...valuesAt(definition, ["setup"], index)].some(isBorrowed);
}

/** The capability that each of the host's services needs, as the user declared it in the generated `Services`. */
export function serviceCapabilities({ checker, generated }: CodeIndex): Map<string, string> {
  const declaration = generated
    .get("server.ts")
    ?.statements.find((each) => ts.isInterfaceDeclaration(each) && each.name.text === "Services");
  const services = declaration ? checker.getTypeAtLocation(declaration).getProperties() : [];
  return new Map(
    services.flatMap((service) => {
      const capability = checker.getTypeOfSymbol(service).getNonNullableType().getProperty("capability");
      const types = capability ? membersOf(checker.getTypeOfSymbol(capability), checker) : [];
      return types.flatMap((type) => (type.isStringLiteral() ? [[service.name, type.value] as const] : []));
    }),
  );
}
