import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fetchGithubDescription } from "../../import/checks/github-description.js";
import { checkoutOf } from "../runtime/other-build.js";
import { type Case, type Contender, median } from "../suite.js";
import { areaFile } from "./synthetic-api.js";
import {
  expectIn,
  heyApi,
  hookspec,
  openapiTypescript,
  prepare,
  repository,
  start,
  time,
  tsc,
  write,
} from "./tools.js";

const cold =
  (hooks: number): Contender =>
  async (project) => {
    prepare(project, hooks, "catalog");
    const sample = await time(project, hookspec);
    expectIn(project, "openapi.json", `option${hooks - 1}`);
    return sample;
  };

const peer =
  (command: readonly string[], hooks: number, output: string): Contender =>
  async (project) => {
    prepare(project, hooks, "openapi");
    const sample = await time(project, command);
    expectIn(project, output, `option${hooks - 1}`);
    return sample;
  };

const coldHeyApi = (hooks: number) => peer(heyApi, hooks, "zod.gen.ts");
const typesOnly = { "openapi-typescript": peer(openapiTypescript, 1000, "api.ts") };

const unchanged: Contender = async (project) => {
  await cold(1000)(project);
  return time(project, hookspec);
};

const edited: Contender = async (project) => {
  await cold(1000)(project);
  write(project, { "spec/area0.yaml": areaFile(0, 1) });
  const sample = await time(project, hookspec);
  expectIn(project, "openapi.json", "added1");
  return sample;
};

/** From saving the file to the closing line: the median of five edits in one session. */
const watched: Contender = async (project) => {
  prepare(project, 1000, "catalog");
  const { child, ended } = start(project, [...hookspec, "--watch"]);
  const times: number[] = [];
  try {
    const lines = createInterface(child.stdout!)[Symbol.asyncIterator]();
    await lines.next();
    for (let revision = 1; revision <= 5; revision++) {
      const content = areaFile(0, revision);
      const since = performance.now();
      write(project, { "spec/area0.yaml": content });
      await lines.next();
      times.push(performance.now() - since);
      expectIn(project, "openapi.json", `added${revision}`);
    }
  } finally {
    child.kill();
  }
  return { value: median(times), megabytes: (await ended).megabytes };
};

const lastRelease = "52bd592";

/** Each build generates from the catalog that it has imported. The description comes from npm. */
const github =
  (folderOf: () => string): Contender =>
  async (project) => {
    const cli = join(folderOf(), "dist/generator/cli/main.js");
    mkdirSync(join(project, "node_modules"));
    await time(project, [cli, "import", "openapi", fetchGithubDescription(project), "--out", "spec"]);
    const sample = await time(project, [cli, "generate"]);
    expectIn(project, "openapi.json", "/hooks/repos.");
    return sample;
  };

const compiled =
  (generate: Contender, source: string): Contender =>
  async (project) => {
    await generate(project);
    const compilerOptions = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      target: "ES2023",
      module: "preserve",
    };
    write(project, {
      "use.ts": source,
      "tsconfig.json": JSON.stringify({ compilerOptions, files: ["use.ts"] }),
    });
    return time(project, tsc);
  };

const usesProxy = `
  import { httpTransport } from "hookspec/client";
  import { createHooksProxy } from "./generated/client.js";
  const client = createHooksProxy(httpTransport({ url: "http://localhost" }));
  export const name: string = (await client.area49.op999({ id: "a", option999: true })).item.name;`;

const usesSdk = `
  import { area49Op999 } from "./generated/sdk.gen.js";
  const { data } = await area49Op999({ body: { id: "a", option999: true }, throwOnError: true });
  export const name: string = data.item.name;`;

export const cases: readonly Case[] = [
  {
    name: "cold, 100 hooks",
    unit: "ms",
    contenders: { hookspec: cold(100), "hey-api": coldHeyApi(100) },
    targets: [{ peer: "hey-api", ratio: 0.8 }],
  },
  {
    name: "cold, 1,000 hooks",
    unit: "ms",
    rounds: 3,
    contenders: { hookspec: cold(1000), "hey-api": coldHeyApi(1000) },
    targets: [{ peer: "hey-api", ratio: 0.35, megabytes: 600 }],
  },
  {
    name: "cold, 10,000 hooks",
    unit: "ms",
    rounds: 1,
    contenders: { hookspec: cold(10_000), "hookspec on 1,000": cold(1000) },
    targets: [{ peer: "hookspec on 1,000", ratio: 10, megabytes: 1024 }],
  },
  {
    name: "1,000 hooks, nothing changed",
    unit: "ms",
    rounds: 3,
    contenders: { hookspec: unchanged, ...typesOnly },
    targets: [{ peer: "openapi-typescript", ratio: 0.2 }],
  },
  {
    name: "1,000 hooks, one edited",
    unit: "ms",
    rounds: 3,
    contenders: { hookspec: edited, ...typesOnly },
    targets: [{ peer: "openapi-typescript", ratio: 0.6 }],
  },
  {
    name: "1,000 hooks, an edit in watch mode",
    unit: "ms",
    rounds: 3,
    contenders: { hookspec: watched, ...typesOnly },
    targets: [{ peer: "openapi-typescript", ratio: 0.15 }],
  },
  {
    name: "cold, GitHub's REST API",
    unit: "ms",
    rounds: 1,
    contenders: {
      hookspec: github(() => repository),
      [`hookspec at ${lastRelease}`]: github(() => checkoutOf(lastRelease)),
    },
    targets: [{ peer: `hookspec at ${lastRelease}`, ratio: 0.5 }],
  },
  {
    name: "tsc on a user of the 1,000-hook client",
    unit: "ms",
    rounds: 3,
    contenders: { hookspec: compiled(cold(1000), usesProxy), "hey-api": compiled(coldHeyApi(1000), usesSdk) },
    targets: [{ peer: "hey-api", ratio: 1 }],
  },
];
