// Takes every OpenAPI 3.0 and 3.1 document of @readme/oas-examples through import, generate and tsc, and starts a host.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { generate, importOpenapi } from "hookspec";
import { parse } from "yaml";
import { compile, errorsIn, repository, runCheck } from "./workspace.js";

const examples = join(repository, "node_modules/@readme/oas-examples");
const documents = readdirSync(examples, { recursive: true, encoding: "utf8" })
  .filter((path) => /^3\.[01].*\.(?:json|yaml)$/.test(path))
  .sort();

/** How many hooks a document should give, counted without the importer. */
function operationsIn(file: string): number {
  const { paths = {}, webhooks = {} } = parse(readFileSync(file, "utf8"));
  const follow = (item) =>
    item.$ref ? paths[item.$ref.slice("#/paths/".length).replaceAll("~1", "/")] : item;
  const keys = [...Object.values(paths), ...Object.values(webhooks)].flatMap((item) =>
    Object.keys(follow(item)),
  );
  return keys.filter((key) => /^(?:get|put|post|delete|options|head|patch|trace)$/.test(key)).length;
}

await runCheck(async (root) => {
  const faults: string[] = [];
  // Output depends only on the model, so a YAML document that says the same as its JSON twin is generated once.
  const folders = new Map<string, string>();
  let hooks = 0;
  for (const document of documents) {
    const [file, folder] = [join(examples, document), document.replace(/\W+/g, "-")];
    const [spec, out] = [join(root, folder, "spec"), join(root, folder, "generated")];
    const { model, diagnostics } = await importOpenapi({ file, out: spec });
    const isEmpty = operationsIn(file) === 0 && diagnostics[0]?.code === "import-refused";
    if (isEmpty) console.log(`refused ${document}: ${diagnostics[0]?.message}`);
    else faults.push(...errorsIn(diagnostics));
    if (!model) continue;
    hooks += model.hooks.length;
    if (model.hooks.length !== operationsIn(file))
      faults.push(`${document} gave ${model.hooks.length} hooks for ${operationsIn(file)} operations`);
    if (folders.has(JSON.stringify(model))) continue;
    folders.set(JSON.stringify(model), folder);
    faults.push(...errorsIn((await generate({ cwd: root, spec, out, cache: false })).diagnostics));
  }
  console.log(`${documents.length} documents, ${hooks} hooks, ${folders.size} distinct catalogs`);
  if (documents.length === 0) faults.push(`there are no documents in ${examples}`);
  if (faults.length === 0) faults.push(...compile(root));
  if (faults.length > 0) return faults;

  for (const folder of folders.values()) {
    const { createHost, unimplemented } = await import(
      pathToFileURL(join(root, "built", folder, "generated/server.js")).href
    );
    await (await createHost({ handlers: unimplemented })).close();
  }
  return [];
});
