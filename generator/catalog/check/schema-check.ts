import type { Site } from "../../diagnostics/site.js";
import type { Span } from "../../diagnostics/source-text.js";
import { isObject, type JsonObject, type Path, put } from "../../model/json.js";
import type { Json } from "../../model/model.js";
import { matches } from "../../model/schema/keywords.js";
import { applicators } from "../../model/schema/walk.js";
import { withPaths } from "../../model/ts-types.js";
import { formatNames } from "../../validators/formats.js";
import type { SourceDocument } from "../parse/document.js";
import { isCutRecord, parseExpression } from "../parse/type-expression.js";
import { backtrackingIn } from "./backtracking.js";
import { formatMeant } from "./other-dialects.js";
import { builtInTypes, jsonTypeNames, longForm } from "./short-forms.js";
import { tsTypeProblem } from "./ts-type-syntax.js";

/** A `$ref`, or a name in a type expression. */
export interface Reference {
  readonly ref: string;
  /** From its root, in the document as written. */
  readonly path: Path;
  /** Where the name is in a type expression. */
  readonly span?: Span;
}

/** A named schema, or a hook's input or output: the whole that a `#` pointer starts from. */
export interface SchemaRoot {
  readonly path: Path;
  readonly refs: Reference[];
  hasDefinitions: boolean;
  hasTsType?: true;
}

/** The keywords that hold schemas only for pointers to reach. */
export const definitionKeywords: ReadonlySet<string> = new Set(["$defs", "definitions"]);

/** What the schemas of one document are read with. */
export interface Reading {
  readonly document: SourceDocument;
  readonly site: Site;
  readonly lost: Path[];
  /** Whether a built-in name, such as `email`, is also one of the catalog's schemas. */
  readonly isRedefined: (name: string) => boolean;
  /** Turns a path from the document's folder into one from the model's. */
  readonly rebase: (path: string) => string;
}

/**
 * Reads one schema root: writes out its type expressions and `fields`, notes its references, and checks what the
 * format's own schema cannot.
 */
export class SchemaCheck {
  readonly root: SchemaRoot;
  readonly #reading: Reading;
  /** A stack of the steps from the root. */
  readonly #path: (string | number)[] = [];
  /** YAML has cut a type in two, so its second half is about to show up as another mistake. */
  #isCut = false;

  constructor(path: Path, reading: Reading) {
    this.root = { path, refs: [], hasDefinitions: false };
    this.#reading = reading;
  }

  /** The long form of a schema. A map is changed in place where it can be. */
  read(schema: Json, isMember = false): Json {
    if (typeof schema === "string") return this.#expression(schema);
    if (schema === null) return this.#null(isMember);
    if (!isObject(schema)) return schema;
    let expanded: JsonObject | undefined;
    for (const keyword of Object.keys(schema)) {
      const value = schema[keyword] as Json;
      this.#path.push(keyword);
      if (keyword === "type") expanded = this.#type(schema, value);
      else if (applicators.one.has(keyword)) put(schema, keyword, this.read(value));
      else if (holdsMany.has(keyword)) this.#members(keyword, value as JsonObject);
      else this.#keyword(schema, keyword, value);
      this.#path.pop();
    }
    const typed = expanded ? this.#withType(schema, expanded) : schema;
    return schema["fields"] === undefined ? typed : this.#withFields(typed, expanded);
  }

  #members(keyword: string, members: JsonObject): void {
    this.root.hasDefinitions ||= definitionKeywords.has(keyword);
    for (const key of Object.keys(members)) {
      const member = members[key] as Json;
      this.#path.push(key);
      if (keyword === "patternProperties") this.#pattern(key, "key");
      if (key === "$ref" && typeof member === "string") {
        const remedy = `This map lists fields by name. To take those of ${member}, move $ref up a level.`;
        put(members, key, this.#invalid("a schema in a map", JSON.stringify(member), remedy));
      } else put(members, key, this.read(member, true));
      this.#path.pop();
    }
  }

  #expression(text: string): JsonObject {
    const path = [...this.#path];
    if (text.startsWith("#")) {
      this.root.refs.push({ ref: text, path });
      return { $ref: text };
    }
    const expression = parseExpression(text);
    if (expression.form === "mistake") {
      const site = this.#broken().within(expression.span);
      if (!this.#isCut) site.report("invalid-type", { text, ...expression });
      this.#isCut ||= isCutRecord(text);
      return {};
    }
    return longForm(expression, (ref, span) => {
      const isOwn = !builtInTypes.has(ref) || this.#reading.isRedefined(ref);
      if (isOwn) this.root.refs.push({ ref, path, span });
      return isOwn;
    }) as JsonObject;
  }

  /** As a field or a branch, `null` is the type. Elsewhere, as in `output: null`, it may as well mean "none". */
  #null(isMember: boolean): JsonObject {
    const text = this.#text();
    if (isMember && text === "null") return this.#expression(text);
    if (this.#isCut) return {};
    if (text !== "" && !isMember)
      return this.#invalid(
        "a schema",
        text ?? "null",
        'Remove the key, or write "null" in quotes for the type.',
      );
    const key = String(this.#path.at(-1));
    const remedy = /:\S/.test(key)
      ? "Put a space after the colon."
      : "Write a type, such as string or Post[].";
    return this.#invalid("a schema", "empty", remedy);
  }

  /** What `type` stands for, if it is more than JSON Schema's own. That keeps its meaning whatever the catalog defines. */
  #type(schema: JsonObject, type: Json): JsonObject | undefined {
    if (typeof type === "string") return jsonTypeNames.has(type) ? undefined : this.#expression(type);
    put(
      schema,
      "type",
      Array.isArray(type) ? [...new Set(type.map((each: Json) => each ?? "null"))] : "null",
    );
    if (type === null && this.#text() === "")
      this.#invalid("a JSON type", "empty", "Name a type, or remove the key.");
    return undefined;
  }

  #withType(schema: JsonObject, expanded: JsonObject): JsonObject {
    const { type, ...beside } = schema;
    const first = `\`type: ${type as string}\``;
    for (const key of Object.keys(expanded).filter((each) => Object.hasOwn(beside, each))) {
      const remedy = `The type already sets \`${key}\`. Keep one of them.`;
      this.#broken()
        .key(key)
        .report("conflicting-keywords", { first, second: `\`${key}\``, remedy });
    }
    return { ...expanded, ...beside };
  }

  #withFields(schema: JsonObject, expanded: JsonObject | undefined): JsonObject {
    const { fields, type = "object", required: listed, properties: declared, ...beside } = schema;
    const conflict = (path: Path, first: string, second: string, remedy: string): void =>
      this.#broken()
        .key(...path)
        .report("conflicting-keywords", { first, second, remedy });
    if (![type].flat().includes("object") || expanded?.["anyOf"]) {
      const remedy = "`fields` describes one object. Move it under `items` or into a schema of its own.";
      conflict(["fields"], "This `type`", "`fields`", remedy);
    }
    const properties = {};
    const required = new Set<Json>();
    const alsoRequired = new Set(listed as readonly Json[] | undefined);
    for (const [key, field] of Object.entries(fields as JsonObject)) {
      const name = key.endsWith("?") ? key.slice(0, -1) : key;
      const [path, quoted] = [["fields", key], `\`${key}\``];
      if (Object.hasOwn(properties, name) || (declared && Object.hasOwn(declared as JsonObject, name)))
        conflict(path, quoted, `the other field \`${name}\``, "Keep one of them.");
      if (name === key) required.add(name);
      else if (alsoRequired.has(name))
        conflict(path, quoted, "`required`", "Remove the ?, or take the field out of `required`.");
      if (/^\?.|\s\?$|\uff1f$/.test(key)) {
        const remedy = "Put a plain ? straight after the name. For this very name, use `properties`.";
        this.#broken()
          .key(...path)
          .report("invalid-name", { what: "field", name: key, remedy });
      }
      put(properties, name, field);
    }
    for (const name of alsoRequired) required.add(name);
    return {
      type,
      ...beside,
      ...(required.size > 0 && { required: [...required] }),
      properties: { ...properties, ...(declared as JsonObject | undefined) },
    };
  }

  #keyword(schema: JsonObject, keyword: string, value: Json): void {
    if (keyword === "$ref") this.root.refs.push({ ref: value as string, path: [...this.#path] });
    else if (keyword === "$schema") Reflect.deleteProperty(schema, keyword);
    else if (keyword === "pattern") this.#pattern(value as string, "at");
    else if (keyword === "tsType") {
      const text = (value as string).trim();
      const problem = tsTypeProblem(text);
      if (problem) this.#broken().report("invalid-ts-type", { text, problem });
      put(schema, keyword, withPaths(text, this.#reading.rebase));
      this.root.hasTsType = true;
    } else if (keyword === "format" && !formatNames.includes(value as string)) {
      const name = value as string;
      this.#broken().report("unknown-format", { name, suggestion: formatMeant(name, formatNames) });
    }
  }

  #pattern(pattern: string, part: "key" | "at"): void {
    try {
      matches(pattern, "");
    } catch (error) {
      const reason = (error as Error).message.split(": ").at(-1)!.toLowerCase();
      return this.#broken()[part]().report("invalid-pattern", { reason });
    }
    const backtracking = backtrackingIn(pattern);
    if (backtracking) this.#site()[part]().report("slow-pattern", backtracking);
  }

  /** Reports the value here, and gives what stands in for it. */
  #invalid(expected: string, found: string, remedy: string): JsonObject {
    const site = this.#broken();
    const what = `\`${site.path.at(-1)}\``;
    site.report("invalid-value", { what, expected, found, suggestion: undefined, remedy });
    return {};
  }

  #text(): string | undefined {
    return this.#reading.document.textAt(this.#site().path);
  }

  #site(): Site {
    return this.#reading.site.at(...this.root.path, ...this.#path);
  }

  #broken(): Site {
    this.#reading.lost.push(this.root.path);
    return this.#site();
  }
}

const holdsMany = new Set([...applicators.list, ...applicators.map, ...definitionKeywords, "fields"]);
