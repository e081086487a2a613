import { execFile } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { generate, type GenerateOptions } from "hookspec";
import { afterAll } from "vitest";

export const repository = fileURLToPath(new URL("../..", import.meta.url));
export const cliPath = join(repository, "dist/generator/cli/main.js");

/** File contents by path. Anything but a string or bytes is written as JSON. */
type Files = Record<string, string | Uint8Array | object>;
type Where = { cwd?: string; env?: Record<string, string> };

const strictest = {
  target: "ES2023",
  lib: ["ES2023", "DOM"],
  module: "NodeNext",
  types: [],
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  noEmit: true,
};

const roots: string[] = [];
afterAll(() => {
  for (const root of roots.splice(0)) fs.rmSync(root, { recursive: true, force: true });
});

/** A user's project in a scratch folder, with hookspec installed. It is removed when the test file ends. */
export function createProject(files: Files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "hookspec-")));
  roots.push(root);
  const path = (name = ".") => join(root, name);
  fs.mkdirSync(path("node_modules"));
  fs.symlinkSync(repository, path("node_modules/hookspec"), "junction");
  fs.symlinkSync(join(repository, "node_modules/@types"), path("node_modules/@types"), "junction");

  /** Runs Node in the project. It resolves whatever the exit code. */
  const node = (args: string[], { cwd, env }: Where = {}) =>
    new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) => {
      const options = { cwd: path(cwd), env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
      const child = execFile(process.execPath, args, options, (_, stdout, stderr) =>
        resolve({ code: child.exitCode, stdout, stderr }),
      );
    });

  const project = {
    root,
    path,
    node,
    read: (name: string) => fs.readFileSync(path(name), "utf8"),
    exists: (name: string) => fs.existsSync(path(name)),
    remove: (name: string) => fs.rmSync(path(name), { recursive: true }),

    write(more: Files) {
      for (const [name, content] of Object.entries(more)) {
        fs.mkdirSync(dirname(path(name)), { recursive: true });
        const isRaw = typeof content === "string" || content instanceof Uint8Array;
        fs.writeFileSync(path(name), isRaw ? content : `${JSON.stringify(content, null, 2)}\n`);
      }
    },

    /** The text of every file under a folder, by its path from there. It skips links and node_modules. */
    snapshot(folder = "."): Record<string, string> {
      const walk = (from: string): [string, string][] =>
        fs.readdirSync(from, { withFileTypes: true }).flatMap((entry) => {
          const file = join(from, entry.name);
          if (entry.isDirectory()) return entry.name === "node_modules" ? [] : walk(file);
          return entry.isFile() ? [[relative(path(folder), file), fs.readFileSync(file, "utf8")]] : [];
        });
      return Object.fromEntries(walk(path(folder)));
    },

    /** Runs the library's `generate` from the source. */
    generate: (options: GenerateOptions = {}) => generate({ cwd: root, ...options }),

    /** Imports one of the project's modules, TypeScript included. Each path loads only once. */
    import: (name: string) => import(/* @vite-ignore */ path(name)),

    /** Runs the built command line. */
    cli: (args: string[], where?: Where) => node([cliPath, ...args], where),

    /** Compiles the project's TypeScript against the built package, and gives the errors, one to a line. */
    async tsc(compilerOptions: object = {}) {
      project.write({ "tsconfig.check.json": { compilerOptions: { ...strictest, ...compilerOptions } } });
      const compiler = join(repository, "node_modules/typescript/bin/tsc");
      const { code, stdout, stderr } = await node([
        compiler,
        "-p",
        "tsconfig.check.json",
        "--pretty",
        "false",
      ]);
      const errors = stdout.split(/\n(?! )/).filter(Boolean);
      if (code !== 0 && errors.length === 0) throw new Error(`tsc failed: ${stderr}`);
      return errors;
    },
  };
  project.write({ "package.json": { type: "module" }, ...files });
  return project;
}

/** A project whose `generated/` was made from a catalog, given as YAML or as an object. It throws on any error. */
export async function generatedProject(catalog: string | object, options: GenerateOptions = {}) {
  const project = createProject({
    [typeof catalog === "string" ? "spec/hooks.yaml" : "spec/hooks.json"]: catalog,
  });
  const { ok, diagnostics } = await project.generate(options);
  if (ok) return project;
  throw new Error(
    diagnostics.map(({ file, line, code, message }) => `${file}:${line} ${code}: ${message}`).join("\n"),
  );
}
