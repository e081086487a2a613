// Takes every AsyncAPI document under a folder through import, generate and tsc, and starts a host. A document may be
// refused only for a payload that is not JSON Schema.
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { generate, importAsyncapi } from "hookspec";
import { compile, errorsIn, runCheck, startHosts } from "./workspace.js";

const [given] = process.argv.slice(2);
if (given === undefined) {
  console.error("Usage: npm run check:asyncapi-import -- <a folder of AsyncAPI documents>");
  process.exit(2);
}
const examples = resolve(process.env["INIT_CWD"] ?? ".", given);
const textOf = (path: string) => readFileSync(join(examples, path), "utf8");
const documents = readdirSync(examples, { recursive: true, encoding: "utf8" })
  .filter((path) => /\.(?:json|ya?ml)$/.test(path) && /^\W*asyncapi"?:/m.test(textOf(path)))
  .sort();

await runCheck(async (root) => {
  const faults = documents.length === 0 ? [`there are no documents in ${examples}`] : [];
  const folders: string[] = [];
  let hooks = 0;
  for (const document of documents) {
    const folder = document.replace(/\W+/g, "-");
    const [spec, out] = [join(root, folder, "spec"), join(root, folder, "generated")];
    const { model, diagnostics } = await importAsyncapi({ file: join(examples, document), out: spec });
    if (!model) {
      const isAvro =
        textOf(document).includes("vnd.apache.avro") &&
        diagnostics.every(({ message }) => message.includes("Avro"));
      if (isAvro) console.log(`refused ${document}: ${diagnostics[0].message}`);
      else faults.push(...errorsIn(diagnostics));
      continue;
    }
    if (model.hooks.length === 0) faults.push(`${document} gave no hook`);
    hooks += model.hooks.length;
    folders.push(folder);
    faults.push(...errorsIn((await generate({ cwd: root, spec, out, cache: false })).diagnostics));
  }
  const [seconds, megabytes] = [
    process.uptime().toFixed(1),
    Math.round(process.resourceUsage().maxRSS / 1024),
  ];
  console.log(
    `${documents.length} documents, ${folders.length} imported and generated, ${hooks} hooks, in ${seconds} s and ${megabytes} MB`,
  );
  if (faults.length === 0) faults.push(...compile(root));
  return faults.length > 0 ? faults : startHosts(root, folders);
});
