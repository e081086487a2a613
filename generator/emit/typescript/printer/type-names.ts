import { identifier } from "../../../escapes.js";
import type { Model } from "../../../model/model.js";

const keywords = `abstract any arguments as asserts async await bigint boolean break case catch class const continue
  debugger declare default delete do else enum eval export extends false finally for from function global globalThis
  if implements import in infer instanceof interface intrinsic is keyof let module namespace never new null number
  object of out package private protected public readonly require return satisfies static string super switch symbol
  this throw true try type typeof undefined unique unknown using var void while with yield`;

/** The language's own types, which a file that imports one of ours may need too. */
const builtIns = `Array Awaited BigInt Boolean Date Error Exclude Extract Function Iterable Iterator JSON Map NonNullable
  Number Object Omit Parameters Partial Pick Promise PromiseLike Readonly ReadonlyArray Record RegExp Required
  ReturnType Set String Symbol`;

/** What generated code exports, or imports beside the catalog's types. */
const ours = `CallHandlers CallOptions Capability Client Context FilterOutcome GateOutcome GateVerdict Handlers HookInput
  HookName HookOutput Hooks Host Methods Services Types`;

const reserved = new Set(`${keywords} ${builtIns} ${ours}`.split(/\s+/));

/** Hands out type names that differ from each other, from `taken`, and from every reserved one. */
export function typeNamer(taken: Iterable<string>): (wanted: string) => string {
  const used = new Set([...reserved, ...taken]);
  return (wanted) => {
    let name = wanted;
    for (let number = 2; used.has(name); number++) name = `${wanted}${number}`;
    used.add(name);
    return name;
  };
}

const known = new WeakMap<Model, ReadonlyMap<string, string>>();

/** The name in `types.ts` of each named schema. A name that is safe as it stands is kept. */
export function typeNames(model: Model): ReadonlyMap<string, string> {
  let names = known.get(model);
  if (!names) {
    const written = model.schemas.map(({ name }) => name);
    const claim = typeNamer(written.filter(isSafe));
    const renamed = (name: string): string => {
      const wanted = identifier(name, "Schema");
      return claim(reserved.has(wanted) ? `${wanted}Schema` : wanted);
    };
    names = new Map(written.map((name) => [name, isSafe(name) ? name : renamed(name)]));
    known.set(model, names);
  }
  return names;
}

function isSafe(name: string): boolean {
  return /^[A-Za-z]\w*$/.test(name) && !reserved.has(name);
}
