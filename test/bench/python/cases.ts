import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { python, pythonProblem } from "../../languages/python/interpreter.js";
import { hookspec, prepare, time, write } from "../generator/tools.js";
import { filterName, generatedHost } from "../runtime/subject.js";
import { type Case, type Contender, median } from "../suite.js";
import { nextTurn } from "../turns.js";

type Item = { id: string; total: number; isNew: boolean };
type Filter = (item: Item) => Promise<unknown>;

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** Generates the Python package of the catalog in a folder, and gives the environment that finds it. */
async function packageIn(scratch: string) {
  write(scratch, { "hookspec.config.yaml": "out: sdk\noutputs: [python]\n" });
  await time(scratch, hookspec);
  return { PYTHONPATH: join(scratch, "sdk/python") };
}

async function throughPlugin(scratch: string): Promise<Filter> {
  const createHost = await generatedHost(scratch);
  const { processPlugin } = await import(new URL("../../../dist/runtime/node.js", import.meta.url).href);
  const env = await packageIn(scratch);
  const host = await createHost({
    plugins: [await processPlugin({ command: python, args: [here("plugin.py")], env })],
  });
  return (item) => host.invoke(filterName(0), item);
}

function throughEcho(): Filter {
  const child = spawn(python, [here("echo.py")], { stdio: ["pipe", "pipe", "inherit"] });
  const waiting: ((item: unknown) => void)[] = [];
  createInterface(child.stdout).on("line", (line) => waiting.shift()!(JSON.parse(line)));
  return (item) =>
    new Promise((resolve) => {
      waiting.push(resolve);
      child.stdin.write(`${JSON.stringify(item)}\n`);
    });
}

/** The time of one round trip in µs, with one under way at a time. */
const roundTrips =
  (start: (scratch: string) => Filter | Promise<Filter>): Contender =>
  async (scratch) => {
    const filter = await start(scratch);
    const [count, warmUps] = [1000, 5];
    const times: number[] = [];
    for (let turn = 0; turn < warmUps + 9; turn++) {
      await nextTurn();
      let item = { id: "a", total: 0, isNew: true };
      const began = performance.now();
      for (let index = 0; index < count; index++) item = (await filter(item)) as Item;
      times.push(((performance.now() - began) * 1000) / count);
      assert.equal(item.total, count);
    }
    return { value: median(times.slice(warmUps)) };
  };

/** The time of a whole Python process in ms. The first run writes the bytecode, as pip does, and is not counted. */
async function processTime(script: string, args: string[] = [], env = {}) {
  const times: number[] = [];
  for (let turn = 0; turn < 6; turn++) {
    await nextTurn();
    const began = performance.now();
    await promisify(execFile)(python, ["-c", script, ...args], {
      env: { ...process.env, PYTHONDONTWRITEBYTECODE: "", ...env },
    });
    times.push(performance.now() - began);
  }
  return { value: median(times.slice(1)) };
}

const firstCall: Contender = async (scratch) => {
  prepare(scratch, 1000, "catalog");
  const env = await packageIn(scratch);
  const answer = JSON.stringify({ result: { item: { id: "a", name: "Found" }, total: 1 } });
  const server = createServer((_, response) => response.end(answer));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const script = `import sys
from synthetic_hooks import Client
assert Client(sys.argv[1]).area49.op999(id="a").item.name == "Found"`;
  return processTime(script, [`http://127.0.0.1:${(server.address() as AddressInfo).port}`], env);
};

const [echo, imports] = ["a JSON-lines echo", "importing pydantic and httpx"];

const all: readonly Case[] = [
  {
    name: "a filter through a plugin",
    unit: "µs",
    rounds: 3,
    contenders: { hookspec: roundTrips(throughPlugin), [echo]: roundTrips(throughEcho) },
    targets: [{ peer: echo, ratio: 2 }],
  },
  {
    name: "importing the package and making one call, 1,000 hooks",
    unit: "ms",
    rounds: 1,
    contenders: {
      hookspec: firstCall,
      [imports]: () => processTime("import pydantic, httpx"),
    },
    targets: [{ peer: imports, ratio: 3 }],
  },
];

const problem = pythonProblem();
if (problem) console.warn(`Skipping the Python cases: ${problem}.`);

export const cases = problem ? [] : all;
