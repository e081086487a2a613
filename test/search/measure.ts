// npm run measure:search [-- --held-out]: how often search finds the right hook, by keywords and with a real model.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { semanticSearch } from "hookspec/search";
import { createHost } from "../../generated/server.js";
import { ask } from "./questions.js";

const library = "@huggingface/transformers";
const version = "4.3.2";
const model = "Xenova/all-MiniLM-L6-v2";
const folder = fileURLToPath(new URL(`../../.scratch/search-model-${version}`, import.meta.url));

async function loadModel() {
  if (!existsSync(join(folder, "node_modules", library))) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), "{}");
    // The install script would only fetch libraries for a GPU.
    const flags = ["--ignore-scripts", "--no-audit", "--no-fund"];
    execFileSync("npm", ["install", `${library}@${version}`, ...flags], { cwd: folder, stdio: "inherit" });
  }
  const { pipeline } = createRequire(join(folder, "package.json"))(library);
  const extract = await pipeline("feature-extraction", model);
  return async (texts: string[]) => (await extract(texts, { pooling: "mean" })).tolist();
}

const { values } = parseArgs({ options: { "held-out": { type: "boolean" } } });
const half = values["held-out"] ? "held-out" : "tuning";
const rankings = {
  keywords: undefined,
  [`keywords and ${model}`]: semanticSearch({ embed: await loadModel(), timeout: 600_000 }),
};

for (const [title, search] of Object.entries(rankings)) {
  const warnings: unknown[] = [];
  const note = (fields: unknown) => void warnings.push(fields);
  const host = await createHost({ search, logger: { debug() {}, info() {}, warn: note, error: note } });
  const results = await ask(half, host.client());
  await host.close();
  if (warnings.length > 0) throw new Error("The model was not used.", { cause: warnings[0] });

  const within = (places: number) => results.filter(({ rank }) => rank <= places).length;
  console.log(
    `${half}, ${title}: of ${results.length}, ${within(1)} first and ${within(3)} in the top three`,
  );
  // Whoever sees which held-out questions fail has tuned on them.
  if (half === "held-out") continue;
  for (const { question, rank, top } of results)
    if (rank > 1) console.log(`  ${rank}\t${question}: ${top.join(", ")}`);
}
