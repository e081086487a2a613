import type { SourceDocument } from "../../../catalog/parse/document.js";
import type { Place } from "../../../diagnostics/diagnostics.js";
import { isObject, valueAt } from "../../../model/json.js";
import type { Json } from "../../../model/model.js";
import type { Findings } from "./findings.js";

/** What all the documents of one import share. */
export interface Sources {
  readonly findings: Findings;
  /** A node and the nodes that its `$ref` leads through. With `quietly`, a reference that fails is not reported. */
  chain(node: SourceNode, quietly?: boolean): SourceNode[];
}

/**
 * A position in a document that is being imported. There is one node for each position, so nodes serve as keys.
 * A value that is not of the type asked for reads as absent, and is reported.
 *
 * Split documents put a `$ref` in place of anything, whatever their specification allows. So every way to read a
 * node follows one, except for `value`, `get` and `entries`, which give what is written here.
 */
export class SourceNode {
  readonly document: SourceDocument;
  readonly parent: SourceNode | undefined;
  readonly key: string;
  readonly value: Json | undefined;
  readonly #sources: Sources;
  #children: Map<string, SourceNode> | undefined;

  /** The root of a document; with `parent` and `key`, a position inside it. */
  constructor(document: SourceDocument, sources: Sources, parent?: SourceNode, key = "") {
    this.document = document;
    this.#sources = sources;
    this.parent = parent;
    this.key = key;
    // An array has an own `length`, which is not a position in the document.
    if (key === "length" && Array.isArray(parent?.value)) this.value = undefined;
    else this.value = parent ? valueAt(parent.value, [key]) : document.value;
  }

  /** Where to report on this node. */
  get findings(): Findings {
    return this.#sources.findings;
  }

  /** Whether there is a value here. YAML reads a key with nothing after it as null, so that counts as none. */
  get present(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** Whether a reference is written here. A field that is named `$ref` has a schema, not text. */
  get isReference(): boolean {
    return isObject(this.value) && (typeof this.value["$ref"] === "string" || this.value["$ref"] === null);
  }

  /** The node that this one's references end at, or this one. It is still a reference if one of them fails. */
  get resolved(): SourceNode {
    return this.isReference ? (this.#sources.chain(this).at(-1) as SourceNode) : this;
  }

  /** The position under this one, as written. It need not hold a value. */
  get(key: string): SourceNode {
    const child = this.#children?.get(key) ?? new SourceNode(this.document, this.#sources, this, key);
    if (child.value !== undefined) (this.#children ??= new Map()).set(key, child);
    return child;
  }

  /** The values of a map, as written. */
  entries(): SourceNode[] {
    return this.expect(isObject(this.value), "a map") ? this.#all() : [];
  }

  /** One value of a map. A key beside a reference wins over the same key behind it. */
  field(key: string): SourceNode {
    const owner =
      this.isReference && this.#sources.chain(this).find((link) => link.get(key).value !== undefined);
    return (owner || this).get(key);
  }

  /** The values of a map, with those behind its reference. */
  members(): SourceNode[] {
    if (!this.isReference) return this.entries();
    const all = this.#sources.chain(this).flatMap((link) => (link === this ? [] : link.entries()));
    const keys = new Set([...all, ...this.entries()].map(({ key }) => key));
    return [...keys].flatMap((key) => (key === "$ref" ? [] : this.field(key)));
  }

  /** The items of a list. */
  items(): SourceNode[] {
    const list = this.resolved;
    return list.expect(Array.isArray(list.value), "a list") ? list.#all() : [];
  }

  /** Text that is not blank. A number is taken as it was written, so the version `1.10` stays `1.10`. */
  text(): string | undefined {
    const node = this.isReference ? (this.#sources.chain(this, true).at(-1) as SourceNode) : this;
    const text = typeof node.value === "number" ? node.document.textAt(node.path()) : node.value;
    return this.expect(typeof text === "string", "text") && (text as string).trim()
      ? (text as string)
      : undefined;
  }

  /** The value; but for a number or a boolean that was put in quotes, that number or boolean. */
  get unquoted(): Json | undefined {
    return unquoted(this.resolved.value);
  }

  /** A boolean. */
  flag(): boolean | undefined {
    const value = this.unquoted;
    return this.expect(typeof value === "boolean", "true or false") ? (value as boolean) : undefined;
  }

  /** Passes on whether the value is as expected, and reports it if it is there and is not. */
  expect(fits: boolean, expected: string): boolean {
    if (!fits && this.present) {
      const label = Array.isArray(this.parent?.value)
        ? `an item of \`${this.parent.key}\``
        : `\`${this.key}\``;
      this.lose(
        `${label}, which is not ${expected}`,
        "Mend it in the source and import again, or in the catalog.",
      );
    }
    return fits;
  }

  /** Reports that the catalog lacks the rule or the data that is described here. */
  lose(what: string, help: string): void {
    this.findings.lose(what, help, this);
  }

  /** Reports that the catalog has nothing for this value, and means the same without it. */
  drop(what: string, help: string): void {
    this.findings.drop(what, help, this);
  }

  /** Reports every key of this map but the ones that were used. `owner` says what the map is. */
  dropOthers(used: readonly string[], owner: string): void {
    for (const child of this.members()) {
      const isEmpty = !child.present || (typeof child.value === "object" && child.#all().length === 0);
      if (used.includes(child.key) || isEmpty) continue;
      child.drop(`\`${child.key}\` of ${owner}`, "A catalog has no place for it.");
    }
  }

  /** Where the value, or its key, was written. */
  place(part?: "key" | "value"): Place {
    return this.document.locate(this.path(), part);
  }

  #all(): SourceNode[] {
    return Object.keys(this.value as object).map((key) => this.get(key));
  }

  /** The keys that lead from the root to this node. */
  path(): string[] {
    return this.parent ? [...this.parent.path(), this.key] : [];
  }
}

/** For text that spells a number or a boolean, that number or boolean. Any other value stays as it is. */
export function unquoted<Value extends Json | undefined>(value: Value): Value | number | boolean {
  const isLiteral =
    typeof value === "string" && /^(?:true|false|-?(?:0|[1-9]\d{0,14})(?:\.\d+)?)$/.test(value);
  return isLiteral ? (JSON.parse(value) as number | boolean) : value;
}
