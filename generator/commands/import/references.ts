import { readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { parseDocuments, unreadable } from "../../catalog/parse/document.js";
import { diagnose } from "../../diagnostics/diagnostics.js";
import { isObject, stepsOf } from "../../model/json.js";
import { limits } from "../../model/limits.js";
import { SourceNode } from "./source-node.js";

const dataKeywords = new Set(["example", "examples", "default", "const", "enum"]);

/** Follows `$ref` within a document and into files named by a relative path. It fetches nothing. */
export class References {
  /** Each file's root by its absolute path, or why it has none. */
  readonly #files = new Map<string, SourceNode | string>();
  readonly #identified = new Map<SourceNode, ReadonlyMap<string, SourceNode>>();
  readonly #targets = new Map<SourceNode, SourceNode | undefined>();
  readonly #resources = new Set<SourceNode>();

  constructor(root: SourceNode) {
    this.#files.set(resolve(root.document.file), root);
  }

  /** Makes a node what `#` means inside it, as a tool's schema is. */
  addResource(node: SourceNode): void {
    this.#resources.add(node);
  }

  /** What the reference written at a node leads to. If one is written and fails, that has been reported. */
  target(ref: SourceNode): SourceNode | undefined {
    if (ref.value === undefined) return undefined;
    if (!this.#targets.has(ref)) this.#targets.set(ref, this.#find(ref));
    return this.#targets.get(ref);
  }

  /** A node and the nodes that its `$ref` leads through, in order. The last has no `$ref` unless that one fails. */
  chain(node: SourceNode): SourceNode[] {
    const chain = new Set([node]);
    for (const link of chain) {
      const ref = link.get("$ref");
      const next = this.target(ref);
      if (next && chain.has(next)) this.#broken(ref, "it leads back to itself");
      else if (next) chain.add(next);
    }
    return [...chain];
  }

  /** The object that a node is or refers to; `undefined` if a reference fails, which has been reported. */
  follow(node: SourceNode): SourceNode | undefined {
    const last = this.chain(node).at(-1);
    return last?.get("$ref").value === undefined ? last : undefined;
  }

  #find(ref: SourceNode): SourceNode | undefined {
    const text = ref.value;
    if (text === null)
      return this.#broken(ref, "it is empty; YAML reads an unquoted # as the start of a comment");
    if (typeof text !== "string") return this.#broken(ref, "it is not text");
    const hash = text.includes("#") ? text.indexOf("#") : text.length;
    const [address, fragment] = [text.slice(0, hash), text.slice(hash + 1)];
    const scopes = this.#scopes(ref);
    const base =
      address === "" ? undefined : (this.#identifiedIn(scopes, address) ?? this.#open(address, ref));
    if (address !== "" && !base) return undefined;
    const found =
      this.#within(base ? [base] : scopes, unescaped(fragment)) ??
      this.#within(base ? [base] : scopes, fragment);
    return found ?? this.#broken(ref, "there is nothing at that place");
  }

  #within(scopes: readonly SourceNode[], fragment: string): SourceNode | undefined {
    if (fragment !== "" && !fragment.startsWith("/")) return this.#identifiedIn(scopes, `#${fragment}`);
    const reached = scopes.map((scope) => stepsOf(fragment).reduce((node, step) => node.get(step), scope));
    return reached.find((node) => node.value !== undefined);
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

  #open(address: string, ref: SourceNode): SourceNode | undefined {
    const path = unescaped(address).replaceAll("\\", "/");
    if (/^[a-z][a-z\d+.-]*:/i.test(path) || isAbsolute(path)) {
      const help =
        "Nothing is fetched, and a schema in its place accepts any value. Refer to a copy by a relative path.";
      ref.drop(`the reference to ${address}`, help);
      return undefined;
    }
    const file = join(dirname(ref.document.file), path);
    const absolute = resolve(file);
    const root = this.#files.get(absolute) ?? read(file, ref);
    this.#files.set(absolute, root);
    return typeof root === "string" ? this.#broken(ref, root) : root;
  }

  #broken(ref: SourceNode, reason: string): undefined {
    ref.findings.add(
      diagnose(
        "import-broken-ref",
        { ref: typeof ref.value === "string" ? ref.value : "$ref", reason },
        ref.place(),
      ),
    );
    return undefined;
  }
}

function read(file: string, { findings }: SourceNode): SourceNode | string {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) return `there is no file ${file}`;
    if (stats.size > limits.fileBytes) findings.add(diagnose("file-too-large", {}, { file }));
    else {
      const { documents, diagnostics } = parseDocuments(file, readFileSync(file));
      findings.add(...diagnostics);
      if (documents[0]) return new SourceNode(documents[0], findings);
      if (diagnostics.length === 0) return `${file} is empty`;
    }
  } catch (error) {
    findings.add(unreadable(file, error));
  }
  return `${file} cannot be read`;
}

function identify(node: SourceNode, index: Map<string, SourceNode>): Map<string, SourceNode> {
  const { value } = node;
  if (typeof value !== "object" || value === null) return index;
  if (isObject(value) && typeof value["$id"] === "string") index.set(value["$id"].replace(/#$/, ""), node);
  if (isObject(value) && typeof value["$anchor"] === "string") index.set(`#${value["$anchor"]}`, node);
  for (const [key, child] of Object.entries(value)) {
    if (typeof child === "object" && !dataKeywords.has(key)) identify(node.get(key), index);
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
