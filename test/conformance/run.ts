// Takes the JSON Schema Test Suite through the generator, the compiler and the generated validators.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { generate } from "hookspec";
import { parseCatalog } from "../../generator/catalog/load.js";
import { coreGroups, type Group } from "./suite.js";

const leastRight = 970;
const repository = fileURLToPath(new URL("../..", import.meta.url));

const nameOf = (group: Group, index: number) => `${group.file.replace(".json", "")}.case${index}`;
const titleOf = (group: Group, test?: { description: string }) =>
  [group.file, group.description, test?.description].filter(Boolean).join(": ");

function catalogOf(groups: Group[]): string {
  const hooks = groups.map((group, index) => [
    nameOf(group, index),
    { kind: "call", description: group.description, input: group.schema },
  ]);
  return JSON.stringify({
    hookspec: 1,
    info: { name: "suite", version: "1.0.0" },
    hooks: Object.fromEntries(hooks),
  });
}

/** Why the generator refuses a group's schema, if it does. */
async function refusalOf(group: Group): Promise<string | undefined> {
  const { diagnostics } = await parseCatalog([{ file: "hooks.json", content: catalogOf([group]) }]);
  const error = diagnostics.find(({ severity }) => severity === "error");
  return error && `${error.code}: ${error.message}`;
}

/** Compiles the project with each valid instance as a literal of its type, and gives the errors. */
function typeErrors(root: string, groups: Group[]): string[] {
  const instances = groups.flatMap((group, index) =>
    group.tests.filter(({ valid }) => valid).map((test) => ({ name: nameOf(group, index), group, test })),
  );
  const lines = instances.map(
    ({ name, test }, index) => `export const v${index}: HookInput<"${name}"> = ${JSON.stringify(test.data)};`,
  );
  const source = [...lines, 'import type { HookInput } from "./generated/types.js";'].join("\n");
  writeFileSync(join(root, "instances.ts"), source);
  const strictness = { strict: true, exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true };
  const compilerOptions = {
    ...strictness,
    module: "NodeNext",
    target: "ES2023",
    skipLibCheck: true,
    outDir: "built",
  };
  writeFileSync(join(root, "tsconfig.json"), JSON.stringify({ compilerOptions }));

  const compiler = join(repository, "node_modules/typescript/bin/tsc");
  const run = spawnSync(process.execPath, [compiler, "--pretty", "false"], { cwd: root, encoding: "utf8" });
  const errors = run.stdout.split(/\n(?! )/).filter(Boolean);
  if (run.status !== 0 && errors.length === 0) throw new Error(`tsc failed: ${run.stderr}`);
  console.log(`${instances.length} valid instances compiled as literals: ${errors.length} errors`);
  return errors.map((error) => {
    const instance = instances[Number(/^instances\.ts\((\d+)/.exec(error)?.[1]) - 1];
    return instance ? `${titleOf(instance.group, instance.test)}\n  ${error}` : error;
  });
}

async function check(folder: string, root: string): Promise<boolean> {
  const accepted: Group[] = [];
  let refused = 0;
  for (const group of coreGroups(folder)) {
    const refusal = await refusalOf(group);
    if (refusal) console.log(`refused  ${titleOf(group)} (${refusal})`);
    if (refusal) refused += group.tests.length;
    else accepted.push(group);
  }

  writeFileSync(join(root, "hooks.json"), catalogOf(accepted));
  const { ok, diagnostics } = await generate({ cwd: root, spec: "hooks.json", cache: false });
  if (!ok) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  const mistyped = typeErrors(root, accepted);
  for (const error of mistyped) console.log(`mistyped ${error}`);

  const { catalog } = await import(pathToFileURL(join(root, "built/generated/server.js")).href);
  const outcomes = accepted.flatMap((group, index) => {
    const { input } = catalog.hooks.find(({ name }) => name === nameOf(group, index));
    return group.tests.map((test) => ({
      title: titleOf(group, test),
      isRight: [!input.issuesIn(test.data), input.compiled(test.data)].every(
        (verdict) => verdict === test.valid,
      ),
    }));
  });
  const wrong = outcomes.filter(({ isRight }) => !isRight);
  for (const { title } of wrong) console.log(`wrong    ${title}`);

  const right = outcomes.length - wrong.length;
  console.log(
    `${outcomes.length + refused} tests: ${right} right, ${wrong.length} wrong, ${refused} refused`,
  );
  return wrong.length === 0 && mistyped.length === 0 && right >= leastRight;
}

const [folder] = process.argv.slice(2);
if (folder === undefined) {
  console.error("Usage: npm run conformance -- <the suite's tests/draft2020-12 folder>");
  process.exit(2);
}
// Inside the checkout, generated code finds hookspec as the package's own name.
mkdirSync(join(repository, ".scratch"), { recursive: true });
const root = mkdtempSync(join(repository, ".scratch/conformance-"));
try {
  process.exitCode = (await check(resolve(process.env["INIT_CWD"] ?? ".", folder), root)) ? 0 : 1;
} finally {
  rmSync(root, { recursive: true });
}
