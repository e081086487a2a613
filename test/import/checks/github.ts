// Takes GitHub's REST description through import, generate and tsc, and starts a host. It gets the description from
// npm, and gives the time and the memory of each step.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { lint } from "hookspec";
import { fetchGithubDescription } from "./github-description.js";
import { operationsIn } from "./source-examples.js";
import { configureCompiler, repository, runCheck, startHosts } from "./workspace.js";

const memoryLimit = 2048;
/** Without a limit, Node collects garbage late on a machine that has much memory. */
const heapLimit = "--max-old-space-size=1536";
const fileLimit = 1_000_000;

const usage = `import { isMainThread } from "node:worker_threads";
if (isMainThread) process.on("exit", () => console.log("usage", JSON.stringify(process.resourceUsage())));`;

/** Runs one step in a process of its own, prints what it used, and gives its faults. */
function step(name: string, cwd: string, script: string, ...args: string[]): string[] {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [
      heapLimit,
      "--import",
      `data:text/javascript,${encodeURIComponent(usage)}`,
      join(repository, script),
      ...args,
    ],
    { cwd, encoding: "utf8", maxBuffer: 2 ** 28 },
  );
  if (status !== 0) return [`${name} failed: ${(stdout + stderr).slice(0, 5000)}`];
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(/^usage (.*)/m.exec(stdout)![1]);
  const [seconds, cpu, megabytes] = [
    (performance.now() - start) / 1e3,
    (userCPUTime + systemCPUTime) / 1e6,
    Math.round(maxRSS / 1024),
  ];
  console.log(`${name}: ${seconds.toFixed(1)} s, ${cpu.toFixed(1)} s of CPU, ${megabytes} MB`);
  return megabytes > memoryLimit ? [`${name} took more than ${memoryLimit} MB`] : [];
}

/** Prints the largest file of an area in a folder, and gives a fault if it is too large. */
function largestIn(root: string, folder: string): string[] {
  const [{ name, size }] = readdirSync(join(root, folder))
    .filter((each) => /\.(?:yaml|md)$/.test(each))
    .map((each) => ({ name: `${folder}/${each}`, size: statSync(join(root, folder, each)).size }))
    .sort((a, b) => b.size - a.size);
  console.log(`largest in ${folder}: ${name}, ${Math.round(size / 1e3)} kB`);
  return size > fileLimit ? [`${name} is too large`] : [];
}

/** Any page of the site needs `index.html` and at most one more file. It prints the most that those can be. */
function firstPageOf(docs: string): string[] {
  const sizeOf = (path: string) => statSync(join(docs, path)).size;
  const most =
    sizeOf("index.html") + Math.max(...readdirSync(join(docs, "site")).map((name) => sizeOf(`site/${name}`)));
  console.log(
    `the site's overview: ${Math.round(sizeOf("index.html") / 1e3)} kB, any other first page: at most ${Math.round(most / 1e3)} kB`,
  );
  return most > 2 * fileLimit ? ["the site loads more than 2 MB for its first page"] : [];
}

await runCheck(async (root) => {
  const description = fetchGithubDescription(root);
  const cli = "dist/generator/cli/main.js";
  configureCompiler(root);
  const faults = step("import", root, cli, "import", "openapi", description, "--out", "spec");
  if (faults.length === 0)
    faults.push(...step("generate", root, cli, "generate", "spec", "--out", "generated"));
  if (faults.length === 0) faults.push(...step("tsc", root, "node_modules/typescript/bin/tsc"));
  if (faults.length > 0) return faults;

  const source = JSON.parse(readFileSync(join(root, description), "utf8"));
  const operations = operationsIn(source, "paths").length + operationsIn(source, "x-webhooks").length;
  const { model } = await lint({ cwd: root, spec: "spec" });
  console.log(
    `${operations} operations and webhooks, ${model.hooks.length} hooks in ${model.areas.length} areas, ${model.schemas.length} schemas`,
  );
  if (model.hooks.length !== operations) faults.push("the number of hooks is wrong");
  return [
    ...faults,
    ...largestIn(root, "spec"),
    ...largestIn(root, "generated/docs"),
    ...firstPageOf(join(root, "generated/docs")),
    ...(await startHosts(root, ["."])),
  ];
});
