import { ts } from "ts-morph";
import type { TypeProgram } from "./program.js";

/** A type that holds what is not JSON is kept whole if it has more parts than this: it is a configuration, or an app. */
const partsToDescribe = 40;
/** No type is described past this many parts. A generic type may have no end. */
const partsAtMost = 2000;

const { Object: ObjectType, Intersection, ESSymbolLike, BigIntLike, Undefined, Void, Null } = ts.TypeFlags;

/** The members of a union, or the type itself. */
export function membersOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

/** Whether a type is `undefined` or `void`. */
export function isAbsent(type: ts.Type): boolean {
  return (type.flags & (Undefined | Void)) !== 0;
}

/** Whether a type is the `any` that the compiler puts in place of what it cannot find. */
export function isUnresolved(type: ts.Type): boolean {
  return (
    (type.flags & ts.TypeFlags.Any) !== 0 && (type as { intrinsicName?: string }).intrinsicName !== "any"
  );
}

/** The primitive that an intersection such as `string & { brand: "Id" }` narrows. */
export function primitiveIn(type: ts.Type): ts.Type | undefined {
  return type.isIntersection() ? type.types.find((each) => !(each.flags & ObjectType)) : undefined;
}

/** Tells the types that a schema can describe from those that need a `tsType`. */
export class Liveness {
  readonly #program: TypeProgram;
  readonly #known = new Map<ts.Type, boolean>();

  constructor(program: TypeProgram) {
    this.#program = program;
  }

  /** Whether a type as a whole must be a `tsType`. Otherwise some of its parts still may. */
  isOpaque(type: ts.Type): boolean {
    if (!this.#known.has(type)) this.#known.set(type, this.#isLive(type) || this.#isTooIntricate(type));
    return this.#known.get(type)!;
  }

  #isTooIntricate(type: ts.Type): boolean {
    const { checker } = this.#program;
    const present = membersOf(type).filter((each) => !isAbsent(each) && !(each.flags & Null));
    // A list, or a type that may be null, is described around what it holds.
    if (checker.isArrayType(type) || (type.isUnion() && present.length === 1)) return false;
    const reached = new Set([type]);
    let [holdsLive, parts] = [false, 0];
    for (const each of reached) {
      const isLive = this.#isLive(each);
      holdsLive ||= isLive;
      const inner = isLive ? [] : this.#partsOf(each);
      for (const part of inner) reached.add(part);
      parts += each.isUnion() ? 1 : inner.length;
      // Nothing could name a part of one branch of a union.
      if (holdsLive && (type.isUnion() || parts > partsToDescribe)) return true;
      if (parts > partsAtMost) return true;
    }
    return false;
  }

  /** Whether a type is no JSON by its own nature: a function, an instance, or a named object with methods. */
  #isLive(type: ts.Type): boolean {
    const { checker } = this.#program;
    if (type.flags & (ESSymbolLike | BigIntLike) || isUnresolved(type)) return true;
    if (!(type.flags & (ObjectType | Intersection)) || primitiveIn(type)) return false;
    if (checker.isArrayType(type) || checker.isTupleType(type)) return false;
    if (type.isIntersection() && type.types.some((each) => this.#isLive(each))) return true;
    if (isFunction(type) || (type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) return true;
    const isInterface = ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Interface) !== 0;
    if (isInterface && this.#program.isBuiltIn(type.getSymbol())) return true;
    return type.getProperties().some((property) => {
      // A field that is inherited from the library belongs to an Error, a Map or the like.
      if (property.name.startsWith("__@") || (isInterface && this.#program.isBuiltIn(property))) return true;
      if (property.flags & ts.SymbolFlags.Method) return true;
      return (isInterface || type.aliasSymbol !== undefined) && isFunction(checker.getTypeOfSymbol(property));
    });
  }

  #partsOf(type: ts.Type): readonly ts.Type[] {
    const { checker } = this.#program;
    if (type.isUnion()) return type.types;
    if (!(type.flags & (ObjectType | Intersection)) || primitiveIn(type)) return [];
    if (checker.isArrayType(type) || checker.isTupleType(type))
      return checker.getTypeArguments(type as ts.TypeReference);
    return [
      ...type.getProperties().map((property) => checker.getTypeOfSymbol(property)),
      ...checker.getIndexInfosOfType(type).map((index) => index.type),
    ];
  }
}

function isFunction(type: ts.Type): boolean {
  return type.getCallSignatures().length + type.getConstructSignatures().length > 0;
}
