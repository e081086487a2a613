import type { SourceDocument } from "../../catalog/parse/document.js";
import type { Place } from "../../diagnostics/diagnostics.js";
import { isObject, valueAt } from "../../model/json.js";
import type { Json } from "../../model/model.js";
import type { Findings } from "./findings.js";

/**
 * A position in a document that is being imported. There is one node for each position, so nodes serve as keys.
 * A value that is not of the type asked for reads as absent, and is reported.
 */
export class SourceNode {
  readonly document: SourceDocument;
  readonly findings: Findings;
  readonly parent: SourceNode | undefined;
  readonly key: string;
  readonly value: Json | undefined;
  #children: Map<string, SourceNode> | undefined;

  /** The root of a document; with `parent` and `key`, a position inside it. */
  constructor(document: SourceDocument, findings: Findings, parent?: SourceNode, key = "") {
    this.document = document;
    this.findings = findings;
    this.parent = parent;
    this.key = key;
    // An array has an own `length`, which is not a position in the document.
    if (key === "length" && Array.isArray(parent?.value)) this.value = undefined;
    else this.value = parent ? valueAt(parent.value, [key]) : document.value;
  }

  /** Whether there is a value here. YAML reads a key with nothing after it as null, so that counts as none. */
  get present(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** The position under this one. It need not hold a value. */
  get(key: string): SourceNode {
    const child = this.#children?.get(key) ?? new SourceNode(this.document, this.findings, this, key);
    if (child.value !== undefined) (this.#children ??= new Map()).set(key, child);
    return child;
  }

  /** The values of a map. */
  entries(): SourceNode[] {
    return this.expect(isObject(this.value), "a map") ? this.#all() : [];
  }

  /** The items of a list. */
  items(): SourceNode[] {
    return this.expect(Array.isArray(this.value), "a list") ? this.#all() : [];
  }

  /** Text that is not blank. A number is taken as it was written, so the version `1.10` stays `1.10`. */
  text(): string | undefined {
    const text = typeof this.value === "number" ? this.document.textAt(this.#path()) : this.value;
    return this.expect(typeof text === "string", "text") && (text as string).trim()
      ? (text as string)
      : undefined;
  }

  /** The value; but for a number or a boolean that was put in quotes, that number or boolean. */
  get unquoted(): Json | undefined {
    const { value } = this;
    const isLiteral =
      typeof value === "string" && /^(?:true|false|-?(?:0|[1-9]\d{0,14})(?:\.\d+)?)$/.test(value);
    return isLiteral ? (JSON.parse(value) as Json) : value;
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
      this.drop(
        `${label}, which is not ${expected}`,
        "Mend it in the source and import again, or in the catalog.",
      );
    }
    return fits;
  }

  /** Reports that the catalog has nothing for this value. */
  drop(what: string, help: string): void {
    this.findings.drop(what, help, this);
  }

  /** Reports every key of this map but the ones that were used. `owner` says what the map is. */
  dropOthers(used: readonly string[], owner: string): void {
    for (const child of this.entries()) {
      const isEmpty = !child.present || (typeof child.value === "object" && child.#all().length === 0);
      if (used.includes(child.key) || isEmpty) continue;
      child.drop(`\`${child.key}\` of ${owner}`, "A catalog has no place for it.");
    }
  }

  /** Where the value, or its key, was written. */
  place(part?: "key" | "value"): Place {
    return this.document.locate(this.#path(), part);
  }

  #all(): SourceNode[] {
    return Object.keys(this.value as object).map((key) => this.get(key));
  }

  #path(): string[] {
    return this.parent ? [...this.parent.#path(), this.key] : [];
  }
}
