import { basename } from "node:path";
import { isObject } from "../../../model/json.js";
import { isAnnotation } from "../../../model/schema/keywords.js";
import type { Drafter } from "../draft.js";
import { SchemaConverter } from "../schema/converter.js";
import { isKeyword } from "../schema/keywords.js";
import { otherImporter } from "../source/format.js";
import type { SourceNode } from "../source/source-node.js";
import { lossKeywords } from "./library-losses.js";
import { isModule } from "./module.js";

const containers = ["$defs", "definitions"];

/** Reads JSON Schema documents. Each definition becomes a named schema, and so does a root that has rules. */
export const draftSchemas: Drafter = (roots, references, selection) => {
  const { file } = roots[0].document;
  const stray = roots.find((root) => !isSchema(root));
  if (stray) {
    const help = otherImporter(stray) ?? "Give a file that has `type`, `properties` or `$defs` at the top.";
    stray.findings.refuse(
      "This is not a JSON Schema: it has no rule and no definition.",
      help,
      stray.place(),
    );
    return undefined;
  }
  const stem = basename(file).replace(/(?:\.schemas?)?\.[^.]+$/, "") || "schemas";
  const nameOf = (root: SourceNode): string => root.get("title").text() ?? stem;
  const converter = new SchemaConverter(references, {
    loneRefs: false,
    hint: (node) => (roots.includes(node) ? nameOf(node) : undefined),
    ...(isModule(file) && { keywords: lossKeywords }),
  });
  const definitions = roots.flatMap((root) => containers.flatMap((key) => root.get(key).members()));
  // A module's definitions are what was selected from it, and what that uses.
  converter.declare(definitions, ({ key }) => isModule(file) || selection.takes(key));
  for (const root of roots) {
    const rules = rulesOf(root);
    const isAlias = rules.length === 1 && root.isReference && definitions.includes(root.resolved);
    if (rules.length > 0 && !isAlias && selection.takes(nameOf(root))) converter.refer(root);
  }
  return {
    info: { name: stem, version: "1.0.0" },
    hooks: [],
    areas: new Map(),
    capabilities: new Map(),
    converter,
  };
};

function isSchema(root: SourceNode): boolean {
  return (
    isObject(root.value) && (rulesOf(root).length > 0 || containers.some((key) => root.get(key).present))
  );
}

function rulesOf(root: SourceNode): string[] {
  const isRule = (key: string): boolean =>
    isKeyword(key) && !isAnnotation(key) && !containers.includes(key) && !/^(?:\$schema|\$?id)$/.test(key);
  return Object.keys(root.value as object).filter(isRule);
}
