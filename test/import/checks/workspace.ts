import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Diagnostic } from "hookspec";

export const repository = fileURLToPath(new URL("../../..", import.meta.url));

/** Runs a check in a scratch folder, prints the faults that it gives, and fails the process if there are any. */
export async function runCheck(check: (root: string) => Promise<string[]>): Promise<void> {
  // Inside the checkout, generated code finds hookspec as the package's own name.
  mkdirSync(join(repository, ".scratch"), { recursive: true });
  const root = mkdtempSync(join(repository, ".scratch/import-"));
  try {
    const faults = await check(root);
    for (const fault of faults) console.error(`fault: ${fault}`);
    console.log(`${faults.length} faults`);
    process.exitCode = faults.length > 0 ? 1 : 0;
  } finally {
    rmSync(root, { recursive: true });
  }
}

/** The errors among some diagnostics, one to a line. */
export function errorsIn(diagnostics: readonly Diagnostic[]): string[] {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  return errors.map(({ file, line, code, message }) => `${file}:${line} ${code}: ${message}`);
}

/** Sets up tsc to compile all the TypeScript under a folder into its `built/`, as strictly as a user might. */
export function configureCompiler(root: string, more: object = {}): void {
  const compilerOptions = {
    target: "ES2023",
    module: "NodeNext",
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    rootDir: ".",
    outDir: "built",
    ...more,
  };
  writeFileSync(join(root, "tsconfig.json"), JSON.stringify({ compilerOptions }));
}

/** Compiles the TypeScript under a folder, and gives the errors. */
export function compile(root: string, options?: object): string[] {
  configureCompiler(root, options);
  const compiler = join(repository, "node_modules/typescript/bin/tsc");
  const { status, stdout, stderr } = spawnSync(process.execPath, [compiler], {
    cwd: root,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return status === 0 ? [] : (stdout + stderr || "tsc was killed").trim().split(/\n(?! )/);
}

/** Starts and closes a host of each catalog that was generated in one of these folders, and compiled. */
export async function startHosts(root: string, folders: readonly string[]): Promise<string[]> {
  const faults: string[] = [];
  for (const folder of folders) {
    try {
      const { createHost, unimplemented } = await import(
        pathToFileURL(join(root, "built", folder, "generated/server.js")).href
      );
      await (await createHost({ handlers: unimplemented })).close();
    } catch (error) {
      faults.push(`${folder}: no host starts: ${String(error)}`);
    }
  }
  return faults;
}
