import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { createProject, generatedProject, repository } from "../support/project.js";

/** The first release. */
const commit = "ac7b2ac";
const git = (...args: string[]) =>
  execFileSync("git", args, { cwd: repository, maxBuffer: 2 ** 28, stdio: "pipe" });

/** A shallow clone or an archive lacks the commit. */
export function hasReleasedSource() {
  try {
    git("cat-file", "-e", commit);
    return true;
  } catch {
    return false;
  }
}

/** Bundles a node of fixtures/ with a project's generated code and a runtime's source, and gives the program's path. */
async function bundled(project, runtime: string, driver = "pg", node = "node.js") {
  project.write({ "node.js": readFileSync(new URL(`fixtures/${node}`, import.meta.url)) });
  const packages = {
    pg: driver,
    bullmq: "bullmq",
    croner: "croner",
    "ajv-formats": "ajv-formats",
    "@libsql": "@libsql",
  };
  for (const [name, source] of Object.entries(packages))
    symlinkSync(join(repository, "node_modules", source), project.path(`node_modules/${name}`), "junction");
  const outfile = project.path("program.mjs");
  await build({
    entryPoints: [project.path("node.js")],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    external: Object.keys(packages),
    alias: { hookspec: runtime },
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
  });
  return outfile;
}

/** A node on today's runtime. `driver` is the package that stands for `pg`. */
export async function currentProgram(spec: string, driver?: string, node?: string) {
  return bundled(
    await generatedProject(spec, { outputs: ["code"] }),
    join(repository, "runtime"),
    driver,
    node,
  );
}

/** A node on the runtime of the first release, with the code that it generated. */
export function releasedProgram() {
  const project = createProject();
  execFileSync("tar", ["-x"], { cwd: project.root, input: git("archive", commit, "runtime") });
  cpSync(join(repository, "test/released/ac7b2ac/fixtures/generated"), project.path("generated"), {
    recursive: true,
  });
  return bundled(project, project.path("runtime"));
}
