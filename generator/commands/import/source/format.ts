import type { SourceNode } from "./source-node.js";

/** A key that shows what a document is, with the importer for it. */
const signs = [
  ["openapi", "an OpenAPI document", "openapi"],
  ["swagger", "a Swagger document", "openapi"],
  ["asyncapi", "an AsyncAPI document", "asyncapi"],
  ["tools", "a list of MCP tools", "mcp"],
  ["$schema", "a JSON Schema", "schemas"],
] as const;

/** Advice for a document that one importer has refused and another would take. */
export function otherImporter(root: SourceNode): string | undefined {
  const sign = signs.find(([key]) => root.get(key).present);
  return sign && `For ${sign[1]}, use \`hookspec import ${sign[2]}\`.`;
}

/**
 * The first two numbers of the version that a document gives under `key`. If it has none that `known` matches,
 * the document is refused. `supported` says in words which those are.
 */
export function versionOf(
  root: SourceNode,
  key: string,
  known: RegExp,
  format: string,
  supported: string,
): string | undefined {
  const node = root.get(key);
  const written = node.text()?.trim();
  const [, major, minor = "0"] = /^(\d+)(?:\.(\d+))?(?=$|[.-])/.exec(written ?? "") ?? [];
  if (known.test(`${major}.${minor}`)) return `${major}.${minor}`;
  if (written === undefined) {
    const help =
      (node.present ? undefined : otherImporter(root)) ??
      `Give the document's main file, which starts with \`${key}\` and a version.`;
    root.findings.refuse(
      `This is not an ${format} document: it has no \`${key}\` version.`,
      help,
      root.place(),
    );
  } else {
    root.findings.refuse(
      `This is ${format} ${written}; only ${supported} can be imported.`,
      "Convert it to one of those first.",
      node.place(),
    );
  }
  return undefined;
}
