import { readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import {
  type Parsed,
  parseDocuments,
  type SourceDocument,
  unreadable,
} from "../../../catalog/parse/document.js";
import { diagnose } from "../../../diagnostics/diagnostics.js";
import { decode, SourceText } from "../../../diagnostics/source-text.js";
import { isObject, stepsOf } from "../../../model/json.js";
import { limits } from "../../../model/limits.js";
import type { Findings } from "./findings.js";
import { SourceNode, type Sources } from "./source-node.js";

const dataKeywords = new Set(["example", "examples", "default", "const", "enum"]);

/** Why a reference leads to nothing: it has an address that would have to be fetched, or it is broken. */
type Failure = { readonly remote: string } | { readonly broken: string };

/** Follows `$ref` within a document and into files named by a relative path. It fetches nothing. */
export class References implements Sources {
  readonly findings: Findings;
  /** Each file's root by its absolute path, or why it has none. */
  readonly #files = new Map<string, SourceNode | Failure>();
  readonly #identified = new Map<SourceNode, ReadonlyMap<string, SourceNode>>();
  readonly #targets = new Map<SourceNode, SourceNode | Failure>();
  readonly #resources = new Set<SourceNode>();

  constructor(findings: Findings) {
    this.findings = findings;
  }

  /** The root of a document. The first of a file is what a reference to that file means. */
  rootOf(document: SourceDocument): SourceNode {
    const root = new SourceNode(document, this);
    const file = resolve(document.file);
    if (!this.#files.has(file)) this.#files.set(file, root);
    return root;
  }

  /** Makes a node what `#` means inside it, as a tool's schema is. */
  addResource(node: SourceNode): void {
    this.#resources.add(node);
  }

  /** What the reference written at a node leads to. If one is written and fails, that is reported unless `quietly`. */
  target(ref: SourceNode, quietly = false): SourceNode | undefined {
    if (ref.value === undefined) return undefined;
    if (!this.#targets.has(ref)) {
      // A pointer may pass through other references, and so come back to this one.
      this.#targets.set(ref, circular);
      this.#targets.set(ref, this.#find(ref));
    }
    const found = this.#targets.get(ref) as SourceNode | Failure;
    if (found instanceof SourceNode) return found;
    if (!quietly) report(ref, found);
    return undefined;
  }

  /** A node and the nodes that its `$ref` leads through, in order. The last has no `$ref` unless that one fails. */
  chain(node: SourceNode, quietly = false): SourceNode[] {
    const chain = new Set([node]);
    for (const link of chain) {
      const ref = link.get("$ref");
      const next = link.isReference ? this.target(ref, quietly) : undefined;
      if (next && chain.has(next) && !quietly) report(ref, circular);
      else if (next) chain.add(next);
    }
    return [...chain];
  }

  #find(ref: SourceNode): SourceNode | Failure {
    const text = ref.value;
    if (text === null) return { broken: "it is empty; YAML reads an unquoted # as the start of a comment" };
    if (typeof text !== "string") return { broken: "it is not text" };
    const hash = text.includes("#") ? text.indexOf("#") : text.length;
    const [address, fragment] = [text.slice(0, hash), text.slice(hash + 1)];
    const scopes = this.#scopes(ref);
    const base =
      address === "" ? undefined : (this.#identifiedIn(scopes, address) ?? this.#open(address, ref));
    if (base && !(base instanceof SourceNode)) return base;
    const found =
      this.#within(base ? [base] : scopes, unescaped(fragment)) ??
      this.#within(base ? [base] : scopes, fragment);
    return found ?? { broken: "there is nothing at that place" };
  }

  #within(scopes: readonly SourceNode[], fragment: string): SourceNode | undefined {
    if (fragment !== "" && !fragment.startsWith("/")) return this.#identifiedIn(scopes, `#${fragment}`);
    const holds = (node: SourceNode): boolean => node.value !== undefined;
    const enter = (node: SourceNode, step: string): SourceNode =>
      holds(node.get(step))
        ? node.get(step)
        : (this.chain(node, true).find((link) => holds(link.get(step))) ?? node).get(step);
    for (const scope of scopes) {
      const reached = stepsOf(fragment).reduce(enter, scope);
      if (holds(reached)) return reached;
    }
    return undefined;
  }

  /**
   * What a fragment may be relative to, likeliest first. A schema pasted into an OpenAPI document often keeps
   * pointers to its own `$defs` without the `$id` that would make them right, so those schemas come last.
   */
  #scopes(ref: SourceNode): SourceNode[] {
    const proper: SourceNode[] = [];
    const pasted: SourceNode[] = [];
    for (let node = ref.parent; node; node = node.parent) {
      const id = node.get("$id").value;
      if (!node.parent || this.#resources.has(node) || (typeof id === "string" && !id.startsWith("#")))
        proper.push(node);
      else if (node.get("$defs").present || node.get("definitions").present) pasted.push(node);
      if (this.#resources.has(node)) break;
    }
    return [...proper, ...pasted];
  }

  /** The schema with an `$id`, or with an anchor given as `#name`. */
  #identifiedIn(scopes: readonly SourceNode[], id: string): SourceNode | undefined {
    for (const scope of scopes) {
      const index = this.#identified.get(scope) ?? identify(scope, new Map());
      this.#identified.set(scope, index);
      if (index.has(id)) return index.get(id);
    }
    return undefined;
  }

  #open(address: string, ref: SourceNode): SourceNode | Failure {
    const path = unescaped(address).replaceAll("\\", "/");
    if (/^[a-z][a-z\d+.-]*:/i.test(path) || isAbsolute(path)) return { remote: address };
    const file = join(dirname(ref.document.file), path);
    const root = this.#files.get(resolve(file)) ?? this.#read(file);
    this.#files.set(resolve(file), root);
    return root;
  }

  #read(file: string): SourceNode | Failure {
    try {
      const stats = statSync(file, { throwIfNoEntry: false });
      if (!stats?.isFile()) return { broken: `there is no file ${file}` };
      if (stats.size > limits.fileBytes) this.findings.add(diagnose("file-too-large", {}, { file }));
      else {
        const content = readFileSync(file);
        const { documents, diagnostics } = /\.(?:md|markdown|txt)$/i.test(file)
          ? parseProse(file, content)
          : parseDocuments(file, content);
        this.findings.add(...diagnostics);
        if (documents[0]) return this.rootOf(documents[0]);
        if (diagnostics.length === 0) return { broken: `${file} is empty` };
      }
    } catch (error) {
      this.findings.add(unreadable(file, error));
    }
    return { broken: `${file} cannot be read` };
  }
}

const circular: Failure = { broken: "it leads back to itself" };

function report(ref: SourceNode, failure: Failure): void {
  if ("remote" in failure) {
    const help =
      "Nothing is fetched, and a schema in its place accepts any value. Refer to a copy by a relative path.";
    return ref.lose(`the reference to ${failure.remote}`, help);
  }
  const params = { ref: typeof ref.value === "string" ? ref.value : "$ref", reason: failure.broken };
  ref.findings.add(diagnose("import-broken-ref", params, ref.place()));
}

/** A long description may have a file of its own, which is text and not YAML. */
function parseProse(file: string, content: Uint8Array): Parsed {
  const source = decode(file, content);
  if (!(source instanceof SourceText)) return { documents: [], diagnostics: [source] };
  const value = source.text.replaceAll("\r\n", "\n");
  const document = { file, value, locate: () => source.place(0, 0), textAt: () => value };
  return { documents: [document], diagnostics: [] };
}

function identify(node: SourceNode, index: Map<string, SourceNode>): Map<string, SourceNode> {
  const { value } = node;
  if (typeof value !== "object" || value === null) return index;
  // OpenAPI 3.2 gives a document's own address as `$self`.
  const id = isObject(value) ? (value["$id"] ?? value["$self"]) : undefined;
  if (typeof id === "string") index.set(id.replace(/#$/, ""), node);
  if (isObject(value) && typeof value["$anchor"] === "string") index.set(`#${value["$anchor"]}`, node);
  for (const [key, child] of Object.entries(value)) {
    const isData = dataKeywords.has(key) && node.key !== "properties";
    if (typeof child === "object" && !isData) identify(node.get(key), index);
  }
  return index;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
