import {
  diagnose,
  type Diagnostic,
  type DiagnosticCode,
  type ParamsOf,
} from "../../diagnostics/diagnostics.js";
import type { SourceText } from "../../diagnostics/source-text.js";
import { isObject, type JsonObject, put } from "../../model/json.js";
import { limits } from "../../model/limits.js";
import type { Json } from "../../model/model.js";
import type { SyntaxNode } from "./syntax.js";

const words = new Map<string, Json>([
  ...["", "~", "null", "Null", "NULL"].map((word) => [word, null] as const),
  ...["true", "True", "TRUE"].map((word) => [word, true] as const),
  ...["false", "False", "FALSE"].map((word) => [word, false] as const),
]);
const numeral = /^(?:[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?|0o[0-7]+|0x[\da-fA-F]+)$/;
const notFinite = /^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
const coreTag = /^(?:!!|tag:yaml\.org,2002:)(str|int|float|bool|null|map|seq)$/;

/** Thrown to give up on a file, once its diagnostic is recorded. */
export class LimitReached extends Error {}

/** Whether a key is `<<`, which merges other maps into its own. */
export function isMergeKey(key: SyntaxNode): boolean {
  return key.kind === "plain" && key.text === "<<";
}

/**
 * Turns syntax into JSON by YAML 1.2's core rules, whatever version a file declares, so `no` and `2024-01-01` are
 * text. Keys keep their spelling. An alias becomes a copy, so the result is a tree.
 */
export class ValueBuilder {
  readonly diagnostics: Diagnostic[] = [];
  /** The node that each alias stands for. */
  readonly targets = new Map<SyntaxNode, SyntaxNode>();
  readonly #source: SourceText;
  readonly #anchors = new Map<string, SyntaxNode>();
  /** The anchored nodes that are still being built. */
  readonly #unfinished = new Set<SyntaxNode>();
  /** The alias being copied. What it copies has been checked already. */
  #copying: SyntaxNode | undefined;
  #copied = 0;

  constructor(source: SourceText) {
    this.#source = source;
  }

  /** The value of a node that lies inside `depth` maps and lists. */
  build(node: SyntaxNode, depth = 0): Json {
    if (this.#copying) {
      this.#copied += 1 + (node.text.length >> 6);
      if (this.#copied > limits.aliasedValues) this.#giveUp("alias-expansion", node);
    } else if (node.anchor !== undefined) this.#anchors.set(node.anchor, node);
    if (node.kind === "alias") return this.#copy(node, depth);
    const tag = node.tag === undefined ? undefined : coreTag.exec(node.tag)?.[1];
    if (node.tag !== undefined && tag === undefined)
      this.#report("unsupported-yaml", { what: `The tag ${node.tag}` }, node);
    if (node.kind === "plain" || node.kind === "quoted") {
      return (tag === undefined ? node.kind === "quoted" : tag === "str") ? node.text : this.#scalar(node);
    }
    if (depth >= limits.depth) this.#giveUp("too-deep", node);
    if (node.anchor !== undefined) this.#unfinished.add(node);
    const value =
      node.kind === "map"
        ? this.#map(node, depth + 1)
        : node.items.map((item) => this.build(item, depth + 1));
    if (node.anchor !== undefined) this.#unfinished.delete(node);
    return value;
  }

  #copy(alias: SyntaxNode, depth: number): Json {
    const outer = this.#copying;
    const target = outer ? this.targets.get(alias) : this.#anchors.get(alias.text);
    if (!target || this.#unfinished.has(target)) {
      this.#report("bad-alias", { name: alias.text, circular: target !== undefined }, alias);
      return null;
    }
    this.targets.set(alias, target);
    this.#copying = outer ?? alias;
    const value = this.build(target, depth);
    this.#copying = outer;
    return value;
  }

  #map({ items }: SyntaxNode, depth: number): JsonObject {
    const map = {};
    let merged: Set<string> | undefined;
    for (let index = 0; index < items.length; index += 2) {
      const keyNode = items[index]!;
      if (keyNode.kind !== "plain" || keyNode.anchor !== undefined) this.build(keyNode, depth);
      const value = this.build(items[index + 1]!, depth);
      const { kind, text: key } = keyNode.kind === "alias" ? (this.targets.get(keyNode) ?? keyNode) : keyNode;
      if (kind === "map" || kind === "list") {
        this.#report("unsupported-yaml", { what: `A ${kind} as a key` }, keyNode);
      } else if (isMergeKey(keyNode)) {
        this.#merge(map, value, (merged ??= new Set()), keyNode);
      } else if (!Object.hasOwn(map, key) || merged?.delete(key)) {
        put(map, key, value);
      } else {
        const first = items.find((item, at) => at % 2 === 0 && item.text === key);
        this.#report("duplicate-key", { key }, keyNode, first);
      }
    }
    return map;
  }

  /** A map's own keys win over merged ones, and an earlier merge over a later one. */
  #merge(map: object, value: Json, merged: Set<string>, at: SyntaxNode): void {
    for (const other of Array.isArray(value) ? (value as Json[]) : [value]) {
      if (!isObject(other))
        return this.#report("unsupported-yaml", { what: "Merging something that is not a map" }, at);
      for (const key of Object.keys(other).filter((each) => !Object.hasOwn(map, each))) {
        put(map, key, other[key]);
        merged.add(key);
      }
    }
  }

  #scalar(node: SyntaxNode): Json {
    const { text } = node;
    const word = text.length <= 5 ? words.get(text) : undefined;
    if (word !== undefined) return word;
    if (text.charCodeAt(0) > 57 || !(numeral.test(text) || notFinite.test(text))) return text;
    // Adding zero turns -0, which JSON cannot tell from 0, into 0.
    const value = Number(text) + 0;
    if (!Number.isFinite(value)) {
      this.#report("unsupported-yaml", { what: `The number ${text}` }, node);
      return 0;
    }
    if (/^[-+]?0\d/.test(text)) this.#report("leading-zero", { text, value }, node);
    else if (digitsOf(text) !== digitsOf(String(value)))
      this.#report("rounded-number", { text, value }, node);
    return value;
  }

  #report<Code extends DiagnosticCode>(
    code: Code,
    params: ParamsOf<Code>,
    at: SyntaxNode,
    other?: SyntaxNode,
  ): void {
    if (this.#copying) return;
    const [place, ...related] = (other ? [at, other] : [at]).map(({ start, end }) =>
      this.#source.place(Math.max(0, start), end),
    );
    this.diagnostics.push(diagnose(code, params, place, related));
  }

  #giveUp(code: "too-deep" | "alias-expansion", node: SyntaxNode): never {
    const at = this.#copying ?? node;
    this.#copying = undefined;
    this.#report(code, {}, at);
    throw new LimitReached();
  }
}

/** The significant digits of a numeral. */
function digitsOf(text: string): string {
  const decimal = /^0[ox]/.test(text) ? BigInt(text).toString() : text;
  return /[1-9](?:\d*[1-9])?/.exec(decimal.replace(/[eE].*|\./g, ""))?.[0] ?? "";
}
