import { groupBy } from "../../model/json.js";
import { moduleNamer } from "./names.js";
import { type Declaration, dependenciesOf } from "./types/python-type.js";

/**
 * Puts declarations into modules, by name: one for each named schema or hook, so that a program imports only the models
 * that it uses. Those that lead to each other share one, so that no import goes in a circle.
 */
export function modulesOf(declarations: ReadonlyMap<string, Declaration>): Map<string, Declaration[]> {
  const owned = groupBy(declarations.values(), ({ owner }) => owner);
  const next = (owner: string): string[] =>
    owned
      .get(owner)!
      .flatMap(dependenciesOf)
      .map((name) => declarations.get(name)!.owner);
  const claim = moduleNamer();
  return new Map(
    components([...owned.keys()], next).map((owners) => [
      claim(owners[0]!.replace(/^hook /, "")),
      owners.flatMap((owner) => owned.get(owner)!),
    ]),
  );
}

/** The strongly connected components of a graph, by Tarjan's algorithm. */
function components(nodes: readonly string[], next: (node: string) => readonly string[]): string[][] {
  const found: string[][] = [];
  const stack: string[] = [];
  const lowest = new Map<string, number>();
  const visit = (node: string): number => {
    if (lowest.has(node)) return lowest.get(node)!;
    const depth = stack.push(node) - 1;
    lowest.set(node, depth);
    for (const each of next(node)) lowest.set(node, Math.min(visit(each), lowest.get(node)!));
    if (lowest.get(node) === depth) {
      found.push(stack.splice(depth));
      for (const each of found.at(-1)!) lowest.set(each, Infinity);
    }
    return lowest.get(node)!;
  };
  nodes.forEach(visit);
  return found;
}

/**
 * One module's declarations, each after what it mentions where that can be. An alias is evaluated as it is read, so it
 * waits for the classes of its cycle, and is put in quotes if it must mention a later alias.
 */
export function inReadingOrder(declarations: readonly Declaration[]): Declaration[] {
  const unwritten = new Map(declarations.map((each) => [each.name, each]));
  const ordered: Declaration[] = [];
  const write = (declaration: Declaration): void => {
    ordered.push(declaration);
    unwritten.delete(declaration.name);
  };
  const isReady = (alias: Declaration): boolean => !dependenciesOf(alias).some((name) => unwritten.has(name));
  const seen = new Set<string>();
  const visit = (name: string): void => {
    const declaration = unwritten.get(name);
    if (!declaration || seen.has(name)) return;
    seen.add(name);
    dependenciesOf(declaration).forEach(visit);
    if (declaration.form === "class" || isReady(declaration)) write(declaration);
  };
  for (const { name } of declarations) visit(name);

  while (unwritten.size > 0) {
    const aliases = [...unwritten.values()];
    write(aliases.find(isReady) ?? aliases[0]!);
  }
  return ordered;
}
