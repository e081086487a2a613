import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { buildSync } from "esbuild";
import type { SandboxOptions } from "hookspec/sandbox";
import { marked } from "marked";
import { endlessWork } from "../../sandbox/misbehaviours.js";
import { filterName, generatedFrom, generatedHost } from "../runtime/subject.js";
import { type Dispatch, repeat } from "../runtime/work.js";
import { type Case, type Contender, median, type Sample } from "../suite.js";
import { nextTurn } from "../turns.js";
import { isolatedVm } from "./isolated-vm.js";

const repository = fileURLToPath(new URL("../../..", import.meta.url));
const urlOf = (entry: string) => new URL(`../../../dist/runtime/${entry}.js`, import.meta.url).href;
const built = (entry: string) => import(urlOf(entry));

const hook = filterName(0);
const smallFilter = "(item) => ({ ...item, total: item.total + 55 })";
/** About 200 KB of libraries, for a plugin that uses them as it loads. */
const libraries = `
  import * as z from "zod";
  import { marked } from "marked";
  import { format } from "date-fns";
  globalThis.used = [z.object({ id: z.string(), url: z.url() }), marked, format];`;

function writeModule(scratch: string, source: string): string {
  symlinkSync(join(repository, "node_modules"), join(scratch, "node_modules"), "junction");
  writeFileSync(join(scratch, "plugin.js"), source);
  return join(scratch, "plugin.js");
}

/** Packs a plugin in another process, and gives a host that has it in the sandbox. */
async function sandboxed(
  scratch: string,
  handler: string,
  { head = "", hooks, ...options }: { head?: string; hooks?: object } & SandboxOptions = {},
) {
  const createHost = await (hooks ? generatedFrom(scratch, hooks) : generatedHost(scratch));
  const source = `${head}; export default { id: "bench", version: "1.0.0", hooks: { "${hook}": ${handler} } };`;
  const command = [join(repository, "dist/generator/cli/main.js"), "pack", writeModule(scratch, source)];
  execFileSync(process.execPath, [...command, "--out", "plugin.json"], { cwd: scratch, stdio: "pipe" });
  const { sandboxedPlugin } = await built("sandbox");
  return createHost({ plugins: [await sandboxedPlugin(join(scratch, "plugin.json"), options)] });
}

const anyCall = {
  [hook]: {
    kind: "call",
    description: "A call.",
    input: true,
    output: true,
    timeout: 0,
    permissions: { handle: [] },
  },
};

/** Microseconds per dispatch, in the fastest of many batches. */
async function timed(dispatch: Dispatch): Promise<Sample> {
  const batch = 20;
  let best = Infinity;
  for (let round = 0; round < 1500; round++) {
    if (round % 50 === 0) await nextTurn();
    const start = performance.now();
    await repeat(dispatch, batch);
    best = Math.min(best, performance.now() - start);
  }
  return { value: (best * 1000) / batch };
}

/** The median milliseconds of some work. */
async function typical(count: number, work: (index: number) => unknown): Promise<Sample> {
  const times: number[] = [];
  for (let index = 0; index < count; index++) {
    if (index % 10 === 0) await nextTurn();
    const start = performance.now();
    await work(index);
    times.push(performance.now() - start);
  }
  return { value: median(times) };
}

const filterInSandbox =
  (inThread: boolean): Contender =>
  async (scratch) => {
    const host = await sandboxed(scratch, smallFilter, { inThread });
    return timed((item) => host.invoke(hook, item));
  };

const filterOverBridge: Contender = async (scratch) => {
  const host = await (await generatedHost(scratch))({});
  const { serveBridge, workerChannel } = await built("bridge");
  writeFileSync(
    join(scratch, "worker.mjs"),
    `import { parentPort } from "node:worker_threads";
    import { bridgeTransport } from "${urlOf("bridge")}";
    await bridgeTransport(parentPort).listen("filter", "${hook}", ${smallFilter});
    parentPort.postMessage("ready");`,
  );
  const worker = new Worker(join(scratch, "worker.mjs"), { execArgv: [] });
  serveBridge(host, workerChannel(worker), { caller: { id: "bench", apiVersion: 1, capabilities: [] } });
  while ((await once(worker, "message"))[0] !== "ready");
  return timed((item) => host.invoke(hook, item));
};

/** A new isolate that has run a script, and its filter, with JSON text both ways as in the sandbox. */
function isolateWith(script: string) {
  const isolate = new (isolatedVm().Isolate)({ memoryLimit: 32 });
  const context = isolate.createContextSync();
  const source = `${script}; const filter = ${smallFilter}; (text) => JSON.stringify(filter(JSON.parse(text)))`;
  const reference = isolate.compileScriptSync(source).runSync(context, { reference: true });
  const filter = (item: unknown) =>
    JSON.parse(reference.applySync(undefined, [JSON.stringify(item)], { timeout: 1000 }));
  return { isolate, filter };
}

const filterInIsolate: Contender = async (scratch) => {
  const plugins = [{ id: "bench", version: "1.0.0", hooks: { [hook]: isolateWith("").filter } }];
  const host = await (await generatedHost(scratch))({ plugins });
  return timed((item) => host.invoke(hook, item));
};

const startInSandbox: Contender = async (scratch) => {
  const host = await sandboxed(scratch, smallFilter, { head: libraries, inThread: true });
  return typical(60, (index) => repeat((item) => host.invoke(hook, item, { tenant: `t${index}` }), 1));
};

const startInIsolate: Contender = (scratch) => {
  const entryPoints = [writeModule(scratch, libraries)];
  const script = buildSync({ entryPoints, bundle: true, minifyWhitespace: true, write: false })
    .outputFiles[0]!.text;
  const kept: unknown[] = [];
  return typical(60, () => {
    const { isolate, filter } = isolateWith(script);
    kept.push(isolate);
    return repeat(filter, 1);
  });
};

const instancesInSandbox: Contender = async (scratch) => {
  const host = await sandboxed(
    scratch,
    `(item) => ({ ...item, total: (globalThis.runs = (globalThis.runs ?? 0) + 1) })`,
  );
  // The second round shows that each instance is still alive.
  for (const runs of [1, 2]) {
    for (let index = 0; index < 1000; index++) {
      const item = { id: "item", total: 0, isNew: true };
      assert.deepEqual(await host.invoke(hook, item, { tenant: `t${index}` }), { ...item, total: runs });
    }
  }
  return { value: process.memoryUsage.rss() / 2 ** 20 };
};

const markdown = readFileSync(join(repository, "docs/kinds.md"), "utf8").repeat(2).slice(0, 8192);

const markdownInSandbox: Contender = async (scratch) => {
  const head = 'import { marked } from "marked"';
  const host = await sandboxed(scratch, "(text) => marked.parse(text)", { head, hooks: anyCall });
  const html = marked.parse(markdown);
  return typical(20, async () => assert.equal(await host.invoke(hook, markdown), html));
};

const budgetMs = 200;

/** The longest that any endless work takes to be stopped, while another tenant is served without a pause. */
const slowestStop: Contender = async (scratch) => {
  const options = { hooks: anyCall, limits: { cpuMs: budgetMs } };
  const host = await sandboxed(scratch, "(code) => (0, eval)(code)()", options);
  const served = async () => assert.equal(await host.invoke(hook, "() => 1", { tenant: "other" }), 1);
  let longest = 0;
  for (const code of Object.values(endlessWork)) {
    await served();
    await host.invoke(hook, "() => 1");
    const start = performance.now();
    const stopped = assert.rejects(host.invoke(hook, code), /cpuMs/);
    do await served();
    while (await Promise.race([stopped, Promise.resolve(true)]));
    longest = Math.max(longest, performance.now() - start);
  }
  return { value: longest };
};

export const cases: readonly Case[] = [
  {
    name: "a small filter in a worker",
    unit: "µs",
    contenders: { sandbox: filterInSandbox(false), "the bridge": filterOverBridge },
    targets: [{ peer: "the bridge", ratio: 1.3 }],
  },
  {
    name: "a small filter in the host's thread",
    unit: "µs",
    contenders: { sandbox: filterInSandbox(true), "isolated-vm": filterInIsolate },
    targets: [{ peer: "isolated-vm", ratio: 3 }],
  },
  {
    name: "a tenant's first dispatch, with zod, marked and date-fns",
    unit: "ms",
    contenders: { sandbox: startInSandbox, "isolated-vm": startInIsolate },
    targets: [{ peer: "isolated-vm", ratio: 0.3 }],
  },
  {
    name: "1,000 live instances",
    unit: "MB",
    rounds: 1,
    contenders: { sandbox: instancesInSandbox, "1 GB": () => ({ value: 1000 }) },
    targets: [{ peer: "1 GB", ratio: 1 }],
  },
  {
    name: "8 KB of Markdown",
    unit: "ms",
    rounds: 3,
    contenders: { sandbox: markdownInSandbox, V8: () => typical(200, () => marked.parse(markdown)) },
    targets: [{ peer: "V8" }],
  },
  {
    name: "stopping endless work",
    unit: "ms",
    rounds: 3,
    contenders: { sandbox: slowestStop, "its budget": () => ({ value: budgetMs }) },
    targets: [{ peer: "its budget", ratio: 1.5 }],
  },
];
