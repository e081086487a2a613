import { ts } from "ts-morph";
import { put } from "../../../model/json.js";
import type { Json, Schema, SchemaObject, SchemaType } from "../../../model/model.js";
import { claimName, isSchemaName, pascalCase } from "../../../model/names.js";
import { valueTypeOf } from "../../../model/schema/json-types.js";
import { asObject } from "../../../model/schema/keywords.js";
import type { Origin } from "../draft.js";
import { inAscii } from "../names.js";
import { annotationsOf, docCommentOf } from "./doc-comments.js";
import { isAbsent, isUnresolved, Liveness, membersOf, primitiveIn } from "./liveness.js";
import type { TypeProgram } from "./program.js";
import { TypeText } from "./type-text.js";

/** One use of a type. */
export interface Use {
  readonly type: ts.Type;
  /** An expression for it, as a part of the imported type. */
  readonly path: string;
  readonly at: Origin;
}

/** A field, or a parameter. */
export interface Member extends Use {
  readonly name: string;
  readonly isOptional: boolean;
  readonly annotations: SchemaObject;
}

const { TypeFlags: Flags } = ts;
const scalars = [
  [Flags.String, "string"],
  [Flags.Number, "number"],
  [Flags.Boolean, "boolean"],
  [Flags.Null, "null"],
  [Flags.NonPrimitive, "object"],
] as const;

/** Turns TypeScript's types into schemas. A type that has a name becomes a named schema. */
export class TypeConverter {
  readonly text: TypeText;
  readonly #program: TypeProgram;
  readonly #liveness: Liveness;
  readonly #schemas = new Map<string, Schema>();
  readonly #names = new Map<ts.Type, string>();
  readonly #taken = new Set<string>();
  readonly #unfinished = new Set<ts.Type>();

  constructor(program: TypeProgram) {
    this.#program = program;
    this.#liveness = new Liveness(program);
    this.text = new TypeText(program);
  }

  /** Makes a named schema of each exported type. They get their names before any other type does. */
  define(exported: readonly (Use & { readonly name: string; readonly symbol: ts.Symbol })[]): void {
    const names = exported.map(({ name, type, symbol, at }) => {
      const claimed = this.#claim(name, at);
      // An alias of `string` must not stand for every string.
      if (this.#symbolOf(type) === symbol && !this.#names.has(type)) this.#names.set(type, claimed);
      return claimed;
    });
    for (const [index, use] of exported.entries()) {
      const isOwner = this.#names.get(use.type) === names[index];
      const annotations = annotationsOf(docCommentOf(use.symbol, this.#program));
      if (!isOwner || this.#liveness.isOpaque(use.type))
        this.#schemas.set(names[index]!, this.convert(use, annotations));
      else this.convert(use);
    }
  }

  /** The schema of a type's values. `undefined` among them is for the caller to deal with. */
  convert(use: Use, annotations: SchemaObject = {}): Schema {
    const { type, path, at } = use;
    if (this.#liveness.isOpaque(type)) {
      const help =
        "To have it described and checked, install or mend what the file imports, and import again.";
      if (isUnresolved(type))
        at.findings.change("A type that the compiler cannot find is a `tsType`", help, at);
      const { default: _unchecked, ...words } = annotations;
      return this.text.schemaOf(type, path, at, words);
    }
    const schema = this.#named(use);
    if (Object.keys(annotations).length === 0) return schema;
    // A `tsType` gets its text later, so its schema must stay the same object.
    return Object.assign(asObject(schema), annotations);
  }

  /** The schema of an object with some fields. `instead` may give the schema of a field. */
  objectOf(members: readonly Member[], instead?: (member: Member) => Schema | undefined): SchemaObject {
    const properties = {};
    const required: string[] = [];
    for (const member of members) {
      const mayLack = membersOf(member.type).some(isAbsent);
      if (mayLack && !member.isOptional)
        member.at.findings.note(
          "A field that may be `undefined` is optional",
          "JSON has no `undefined`.",
          member.at,
        );
      if (!mayLack && !member.isOptional) required.push(member.name);
      put(
        properties,
        member.name,
        instead?.(member) ?? this.convert(this.present(member), member.annotations),
      );
    }
    return { type: "object", ...(required.length > 0 && { required }), properties };
  }

  /** A use without `undefined`, where the compiler has a type for that. */
  present(use: Use): Use {
    const members = membersOf(use.type);
    if (!members.some(isAbsent) || members.some(({ flags }) => flags & Flags.Null)) return use;
    return {
      ...use,
      type: this.#program.checker.getNonNullableType(use.type),
      path: `NonNullable<${use.path}>`,
    };
  }

  /** The named schemas. Each `tsType` has its text from here on. */
  finish(): Promise<Map<string, Schema>> {
    this.text.settle(new Set([...this.#schemas.keys()].flatMap((name) => [name, pascalCase(name)])));
    return Promise.resolve(this.#schemas);
  }

  #named(use: Use): Schema {
    const { type, at } = use;
    const symbol = this.#symbolOf(type);
    // A type without a name needs one if it holds itself.
    if (
      !this.#names.has(type) &&
      (symbol || this.#unfinished.has(type)) &&
      !this.#program.checker.isArrayType(type)
    )
      this.#names.set(type, this.#claim(this.#wordsOf(type) || "Recursive", at));
    const known = this.#names.get(type);
    if (known !== undefined && (this.#schemas.has(known) || this.#unfinished.has(type)))
      return { $ref: known };

    this.#unfinished.add(type);
    const schema = this.#described(use);
    this.#unfinished.delete(type);
    const name = this.#names.get(type);
    if (name === undefined) return schema;
    const annotations = annotationsOf(docCommentOf(symbol, this.#program));
    this.#schemas.set(name, typeof schema === "boolean" ? schema : Object.assign(schema, annotations));
    return { $ref: name };
  }

  #described(use: Use): Schema {
    const { type, at } = use;
    const { checker } = this.#program;
    const scalar = scalars.find(([flag]) => type.flags & flag);
    if (scalar) return { type: scalar[1] };
    if (type.flags & Flags.EnumLike)
      at.findings.note(
        "An enum is the list of its values",
        "Generated code has a union of literals for it.",
        at,
      );
    const literal = this.#literalOf(type);
    if (literal !== undefined) return { type: valueTypeOf(literal), const: literal };
    if (type.flags & Flags.Never || isAbsent(type)) return false;
    if (type.isUnion()) return this.#union(use, type.types);
    if (checker.isArrayType(type) || checker.isTupleType(type)) return this.#list(use);
    const primitive = primitiveIn(type);
    if (primitive) {
      const isBranded = (type as ts.IntersectionType).types.some(
        (each) => each !== primitive && each.getProperties().length > 0,
      );
      if (isBranded) at.findings.lose("the brand of a primitive type", "It is the plain type.", at);
      return this.#described({ ...use, type: primitive });
    }
    if (type.flags & (Flags.Object | Flags.Intersection)) return this.#object(use);
    return this.#widened(use);
  }

  /** What stands in for a type that a schema cannot state. */
  #widened(use: Use): Schema {
    const { type, at } = use;
    if (type.flags & Flags.StringLike) {
      at.findings.lose("the form of a template literal type", "It is any string. Add a `pattern`.", at);
      return { type: "string" };
    }
    if (type.flags & (Flags.Any | Flags.Unknown)) {
      const help = "Write `tsType: unknown` where it may hold something else, such as an Error.";
      at.findings.change("`any` or `unknown` inside a type takes only JSON", help, at);
      return {};
    }
    at.findings.lose("a type parameter", "Its constraint stands in for it, or else any JSON.", at);
    const constraint = this.#program.checker.getBaseConstraintOfType(type);
    return constraint && constraint !== type ? this.convert({ ...use, type: constraint }) : {};
  }

  #union(use: Use, members: readonly ts.Type[]): Schema {
    const present = members.filter((each) => !isAbsent(each));
    const values = present.flatMap((each) => this.#literalOf(each) ?? []);
    const isBoolean = values.includes(true) && values.includes(false);
    const listed = isBoolean ? values.filter((value) => typeof value !== "boolean") : values;
    const types = [...new Set(listed.map(valueTypeOf))];
    const others = present.filter((each) => this.#literalOf(each) === undefined);
    const isNull = (each: ts.Type): number => Number((each.flags & Flags.Null) !== 0);
    const anyOf: Schema[] = [
      ...(listed.length > 0 ? [{ ...(types.length === 1 && { type: types[0]! }), enum: listed }] : []),
      ...(isBoolean ? [{ type: "boolean" } as const] : []),
      ...others
        .toSorted((a, b) => isNull(a) - isNull(b))
        .map((type) => this.convert({ ...use, type, path: `NonNullable<${use.path}>` })),
    ];
    if (anyOf.length < 2) return anyOf[0] ?? false;
    const arePlain = anyOf.every((each) => Object.keys(each).join() === "type");
    return arePlain
      ? { type: [...new Set(anyOf.map((each) => asObject(each).type as SchemaType))] }
      : { anyOf };
  }

  #list(use: Use): SchemaObject {
    const { checker } = this.#program;
    const elements = checker.getTypeArguments(use.type as ts.TypeReference);
    const item = (type: ts.Type, index: number | "number", isOptional = false): Schema => {
      if (!isOptional && membersOf(type).some(isAbsent))
        use.at.findings.lose(
          "`undefined` among the items of a list",
          "JSON has no `undefined`. Use null.",
          use.at,
        );
      return this.convert(this.present({ ...use, type, path: `${use.path}[${index}]` }));
    };
    if (!checker.isTupleType(use.type)) return { type: "array", items: item(elements[0]!, "number") };
    const { fixedLength, minLength, elementFlags } = (use.type as ts.TupleTypeReference).target;
    const prefixItems = elements
      .slice(0, fixedLength)
      .map((type, index) => item(type, index, index >= minLength));
    const rest = elements.slice(fixedLength, elementFlags.length).map((type) => item(type, "number"));
    if (rest.length > 1)
      use.at.findings.lose(
        "the order of a tuple's items after its rest",
        "Each may have any of their types.",
        use.at,
      );
    return {
      type: "array",
      ...(prefixItems.length > 0 && { prefixItems }),
      ...(minLength > 0 && { minItems: minLength }),
      ...(rest.length > 0
        ? { items: rest.length > 1 ? { anyOf: rest } : rest[0]! }
        : { maxItems: fixedLength }),
    };
  }

  #object({ type, path, at }: Use): SchemaObject {
    const { checker } = this.#program;
    const members = type.getProperties().map((property): Member => {
      const declaration = property.declarations?.[0];
      return {
        name: property.name,
        type: this.typeOf(property),
        path: `${path}[${JSON.stringify(property.name)}]`,
        at: declaration ? this.#program.at(declaration) : at,
        isOptional: (property.flags & ts.SymbolFlags.Optional) !== 0,
        annotations: annotationsOf(docCommentOf(property, this.#program)),
      };
    });
    const schema = members.length > 0 ? this.objectOf(members) : { type: "object" as const };
    const [index, second] = checker.getIndexInfosOfType(type);
    if (!index) return schema;
    if (second || !(index.keyType.flags & Flags.String))
      at.findings.lose(
        "the type of an index signature's keys",
        "Any key is allowed. Add `propertyNames`.",
        at,
      );
    const key = checker.typeToString(index.keyType);
    return {
      ...schema,
      additionalProperties: this.convert(this.present({ type: index.type, path: `${path}[${key}]`, at })),
    };
  }

  /** A member's type. Where `?` has only added `undefined` to a named union, it is the union, which keeps its name. */
  typeOf(symbol: ts.Symbol): ts.Type {
    const { checker } = this.#program;
    const type = checker.getTypeOfSymbol(symbol);
    const { type: node, questionToken } = (symbol.valueDeclaration ?? {}) as Partial<ts.PropertySignature>;
    if (!node || !questionToken) return type;
    const written = checker.getTypeFromTypeNode(node);
    const [all, stated] = [membersOf(type).filter((each) => !isAbsent(each)), membersOf(written)];
    return all.length === stated.length && all.every((each) => stated.includes(each)) ? written : type;
  }

  #literalOf(type: ts.Type): Json | undefined {
    if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
    return type.flags & Flags.BooleanLiteral
      ? this.#program.checker.typeToString(type) === "true"
      : undefined;
  }

  /** The declaration that gives a type a name of the user's. */
  #symbolOf(type: ts.Type): ts.Symbol | undefined {
    const own = type.getSymbol();
    const symbol =
      type.aliasSymbol ??
      (own && own.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Enum) ? own : undefined);
    return this.#program.isBuiltIn(symbol) ? undefined : symbol;
  }

  /** `Page<Post>` as `PagePost`. */
  #wordsOf(type: ts.Type): string {
    const { checker } = this.#program;
    const text = checker
      .typeToString(type)
      .replaceAll("[]", " list")
      .replace(/\$\d+|\{.*/g, "");
    return /^\w+$/.test(text) ? text : pascalCase(inAscii(text)).slice(0, 60);
  }

  #claim(wanted: string, at: Origin): string {
    const name = claimName(
      isSchemaName(wanted) ? wanted : pascalCase(inAscii(wanted)) || "Schema",
      this.#taken,
    );
    const reason = "A schema's name is unique, and has only ASCII letters, digits, _, - and dots.";
    if (name !== wanted) at.findings.rename("type", wanted, name, reason, at.place());
    return name;
  }
}
