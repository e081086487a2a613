// npm run check:stacks [-- names]: follows each recipe of docs/frameworks.md, from the packed tarballs.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { checkEntryPoints } from "../package/installed-package.js";
import { env, follow, packBoth, shell } from "../package/tutorial.js";
import { checkOptionalFeatures } from "./optional-features.js";
import { checkProductionInstall } from "./production.js";
import { type Project, projects } from "./projects.js";
import { followRecipe, recipes, write } from "./recipe.js";

// No tool may report home, or fetch anything but packages.
Object.assign(env, {
  CI: "1",
  DO_NOT_TRACK: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  DENO_NO_UPDATE_CHECK: "1",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
  npm_config_prefer_offline: "true",
});

/** A check gets an empty folder, and may say what it measured. */
type Check = (cwd: string, tarball: string) => Promise<string | void>;

const scratch = mkdtempSync(join(tmpdir(), "hookspec-stacks-"));

/** Installs programs from npm, and gives the environment in which they come first. */
function withTools(tools: readonly string[]): NodeJS.ProcessEnv {
  const folders = tools.map((tool) => {
    const folder = join(scratch, "tools", tool);
    if (!existsSync(folder)) {
      write(folder, "package.json", {});
      shell(`npm install ${tool}`, folder);
    }
    return join(folder, "node_modules/.bin");
  });
  return { PATH: [...folders, env["PATH"]].join(delimiter) };
}

/** Installs a version of Node from conda-forge, and gives the environment in which it comes first. */
function withNode(major: number): NodeJS.ProcessEnv {
  const prefix = `node-${major}`;
  shell(
    `micromamba create --quiet --yes --prefix ./${prefix} --channel conda-forge nodejs=${major}`,
    scratch,
  );
  return { PATH: [join(scratch, prefix, "bin"), env["PATH"]].join(delimiter) };
}

function recipeCheck({ section, files, tools = [], after }: Project): Check {
  return async (cwd, tarball) => {
    for (const [path, content] of Object.entries(files)) write(cwd, path, content);
    const more = withTools(tools);
    await followRecipe(section, tarball, cwd, more);
    if (after) shell(after, cwd, tarball, more);
    return section === projects["production"]!.section ? checkProductionInstall(cwd) : undefined;
  };
}

function nodeCheck(major: number): Check {
  return async (cwd, tarball) => {
    const more = withNode(major);
    follow("getting-started.md", tarball, cwd, more);
    checkEntryPoints("hookspec", cwd, more);
    const version = shell("npm exec --call 'node --version'", cwd, "", more).trim();
    assert.ok(version.startsWith(`v${major}.`), `It ran on Node ${version}.`);
    return version;
  };
}

const nodeChecks: Record<string, Check> = { node22: nodeCheck(22), node24: nodeCheck(24) };
const checks: Record<string, Check> = {
  ...Object.fromEntries(Object.entries(projects).map(([name, project]) => [name, recipeCheck(project)])),
  features: async (cwd, tarball) => checkOptionalFeatures("hookspec", cwd, tarball),
  "runtime-features": async (cwd, tarball) => checkOptionalFeatures("hookspec-runtime", cwd, tarball),
  ...nodeChecks,
};

function allThatCanRun(): string[] {
  if (spawnSync("micromamba", ["--version"]).status === 0) return Object.keys(checks);
  console.error(
    `Skipping ${Object.keys(nodeChecks).join(" and ")}: they install Node with micromamba, which is missing.`,
  );
  return Object.keys(checks).filter((name) => !(name in nodeChecks));
}

const names = process.argv.length > 2 ? process.argv.slice(2) : allThatCanRun();
let failed = 0;

// Exiting is what stops a server that is still running.
process.once("SIGINT", () => process.exit(130));
try {
  for (const name of names)
    assert.ok(checks[name], `There is no ${name}. There are: ${Object.keys(checks).join(", ")}`);
  assert.deepEqual(
    new Set(recipes.map(({ section }) => section)),
    new Set(Object.values(projects).map(({ section }) => section)),
    "Each recipe needs a project to start from, in projects.ts.",
  );
  const { whole } = packBoth(scratch);
  for (const name of names) {
    const cwd = join(scratch, name);
    mkdirSync(cwd);
    const start = Date.now();
    try {
      const note = await checks[name]!(cwd, whole);
      console.log(`ok     ${name} (${Math.round((Date.now() - start) / 1000)} s)${note ? `: ${note}` : ""}`);
      rmSync(cwd, { recursive: true });
    } catch (error) {
      failed++;
      console.error(`FAILED ${name}, whose files are kept in ${cwd}\n${String(error)}`);
    }
  }
  console.log(`${names.length - failed} passed, ${failed} failed`);
} finally {
  if (failed === 0) rmSync(scratch, { recursive: true, force: true });
  else process.exitCode = 1;
}
