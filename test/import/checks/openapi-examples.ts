// Takes every document of @readme/oas-examples through import, generate and tsc, and starts a host. Each example that
// is valid in the source must be valid in the catalog.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { generate, importOpenapi } from "hookspec";
import { parse } from "yaml";
import { judgeExamples, operationsIn } from "./source-examples.js";
import { compile, errorsIn, repository, runCheck, startHosts } from "./workspace.js";

const examples = join(repository, "node_modules/@readme/oas-examples");
const documents = readdirSync(examples, { recursive: true, encoding: "utf8" })
  .filter((path) => /^[23]\.\d.*\.(?:json|yaml)$/.test(path))
  .sort();

/** How many hooks a document should give, counted without the importer. */
function hooksIn(source): number {
  const routes = operationsIn(source, "paths");
  const callbacks = routes.flatMap(({ at }) =>
    Object.keys(at.value.callbacks ?? {}).flatMap((name) =>
      operationsIn(source, ...at.path, "callbacks", name),
    ),
  );
  return routes.length + callbacks.length + operationsIn(source, "webhooks").length;
}

await runCheck(async (root) => {
  const faults: string[] = [];
  // Output depends only on the model, so a YAML document that says the same as its JSON twin is generated once.
  const folders = new Map<string, string>();
  let hooks = 0;
  const counts = { examples: 0, valid: 0, kept: 0, ofOtherType: 0 };
  for (const document of documents) {
    const [file, folder] = [join(examples, document), document.replace(/\W+/g, "-")];
    const [spec, out] = [join(root, folder, "spec"), join(root, folder, "generated")];
    const source = parse(readFileSync(file, "utf8"));
    const { model, diagnostics } = await importOpenapi({ file, out: spec });
    const isEmpty = hooksIn(source) === 0 && diagnostics[0]?.code === "import-refused";
    if (isEmpty) console.log(`refused ${document}: ${diagnostics[0]?.message}`);
    else faults.push(...errorsIn(diagnostics));
    if (!model) continue;
    hooks += model.hooks.length;
    if (model.hooks.length !== hooksIn(source))
      faults.push(`${document} gave ${model.hooks.length} hooks for ${hooksIn(source)} operations`);
    for (const { place, isValid, isKept, isOfOtherType } of judgeExamples(source, model)) {
      counts.examples++;
      if (!isValid) continue;
      counts.valid++;
      if (!isKept) console.log(`not kept in ${document}: ${place}`);
      if (isKept) counts.kept++;
      else if (isOfOtherType && diagnostics.some(({ message }) => message.includes("alternative media type")))
        counts.ofOtherType++;
      else faults.push(`${document}: the example at ${place} is no longer valid`);
    }
    if (folders.has(JSON.stringify(model))) continue;
    folders.set(JSON.stringify(model), folder);
    faults.push(...errorsIn((await generate({ cwd: root, spec, out, cache: false })).diagnostics));
  }
  console.log(`${documents.length} documents, ${hooks} hooks, ${folders.size} distinct catalogs`);
  console.log(
    `${counts.examples} examples, ${counts.valid} valid in the source, ${counts.kept} of those valid in the catalog, ${counts.ofOtherType} not because their media type was reported as dropped`,
  );
  if (counts.valid === 0) faults.push("no example was found valid");
  if (documents.length === 0) faults.push(`there are no documents in ${examples}`);
  if (faults.length === 0) faults.push(...compile(root));
  if (faults.length > 0) return faults;

  return startHosts(root, [...folders.values()]);
});
