import { join } from "node:path";
import { format } from "prettier";
import { Node, Project, SyntaxKind, ts } from "ts-morph";
import { expect, test } from "vitest";
import { entryPoints } from "../../scripts/entry-points.js";
import { repository } from "../support/project.js";

const dist = join(repository, "dist");
/** Generated code only hands these exports back to the runtime, so their names are all that is promised. */
const opaque = ["./features", "./tasks"];
const printer = ts.createPrinter({ removeComments: true });

const statementOf = (node) => node.getFirstAncestorByKind(SyntaxKind.VariableStatement) ?? node;
const isTopLevel = (node) =>
  Node.isSourceFile(statementOf(node).getParent()) && node.getSourceFile().getFilePath().startsWith(dist);

/** The declarations of this package that one names. Users depend on their shape, exported or not. */
function mentionedBy(declaration) {
  return declaration
    .getDescendantsOfKind(SyntaxKind.Identifier)
    .map((identifier) => identifier.getSymbol())
    .flatMap((symbol) => (symbol?.getAliasedSymbol() ?? symbol)?.getDeclarations() ?? [])
    .filter(isTopLevel);
}

function printed(declarations) {
  const texts = declarations.map(statementOf).map((node) => {
    const text = printer.printNode(
      ts.EmitHint.Unspecified,
      node.compilerNode,
      node.getSourceFile().compilerNode,
    );
    return text.replace(/^(export )?(declare )?/, "declare ").replace(/^declare (?=interface|type)/, "");
  });
  return [...new Set<string>(texts)].sort().join("\n\n");
}

// After a deliberate change: npm test -- public-api --update
test("the public API is as its committed report says, with no any", async () => {
  const project = new Project({ compilerOptions: { module: ts.ModuleKind.NodeNext, types: [] } });
  const files = entryPoints.map(({ file }) =>
    project.addSourceFileAtPath(join(repository, file.replace(/js$/, "d.ts"))),
  );

  const reached = new Set();
  const lists = files.map((file, index) => {
    const exported = file.getExportedDeclarations();
    if (!opaque.includes(entryPoints[index].subpath))
      for (const declaration of [...exported.values()].flat()) reached.add(declaration);
    return `// ${entryPoints[index].subpath.replace(".", "hookspec")}\nexport { ${[...exported.keys()].map(String).sort().join(", ")} };`;
  });
  for (const declaration of reached) for (const next of mentionedBy(declaration)) reached.add(next);

  const report = `${lists.join("\n\n")}\n\n// The above, and every type that they lead to.\n\n${printed([...reached])}`;
  expect(
    [...reached].flatMap((each) =>
      each.getDescendantsOfKind(SyntaxKind.AnyKeyword).map(() => each.getText()),
    ),
  ).toEqual([]);
  await expect(await format(report, { parser: "babel-ts", printWidth: 110 })).toMatchFileSnapshot(
    "public-api.txt",
  );
});
