import { basename, extname } from "node:path";
import { claimName, isSchemaName, pascalCase } from "../../../model/names.js";
import { inAscii } from "../names.js";
import type { SourceNode } from "../source/source-node.js";

/** Steps of a pointer that say nothing about the schema at its end. */
const plumbing = /^(?:schema|payload|content|properties|items|allOf|anyOf|oneOf|\d+|\w+\/[\w.+*-]+)$/;
const containers = new Set(["schemas", "$defs", "definitions"]);

/** Gives each schema that something refers to a name of its own in the catalog. */
export class SchemaNames {
  readonly #taken = new Set<string>();

  /** Keeps a valid name for its owner, before any name is made up. */
  reserve(name: string): boolean {
    if (!isSchemaName(name)) return false;
    this.#taken.add(name.toLowerCase());
    return true;
  }

  /** A free name for the schema at a node. If the source gave it another, that is reported. */
  claim(node: SourceNode, hint = "", given = givenName(node)): string {
    const isValid = given !== undefined && isSchemaName(given);
    const name = claimName(
      isValid ? given : pascalCase(inAscii(given ?? (hint || wordsFor(node)))).slice(0, 100) || "Schema",
      this.#taken,
    );
    if (given !== undefined && name !== given) {
      const reason = isValid
        ? "Another schema has that name."
        : "A schema's name has only ASCII letters, digits, _, . and -.";
      node.findings.rename("schema", given, name, reason, node.place("key"));
    }
    return name;
  }
}

/** The name that the source gives to the schema at a node, if it lists it by name. */
export function givenName(node: SourceNode): string | undefined {
  return containers.has(node.parent?.key ?? "") ? node.key : undefined;
}

function wordsFor(node: SourceNode): string {
  if (!node.parent) return basename(node.document.file, extname(node.document.file));
  return plumbing.test(node.key) ? wordsFor(node.parent) : node.key;
}
