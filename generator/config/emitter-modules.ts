import { createHash } from "node:crypto";
import { readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { diagnose, type Diagnostic } from "../diagnostics/diagnostics.js";
import type { Emitter } from "../emit/emitter.js";
import { shown } from "../paths.js";

/** Runs the modules that a configuration lists under `emitters`, and gives their default exports. */
export async function loadEmitters(
  paths: readonly string[],
): Promise<{ emitters: Emitter[]; diagnostics: Diagnostic[] }> {
  const emitters: Emitter[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const path of paths) {
    const refuse = (reason: string): number =>
      diagnostics.push(diagnose("emitter-module", { reason }, { file: shown(path) }));
    try {
      const { default: exported } = await importAfresh(path);
      // CommonJS that was compiled from `export default` has it one level down.
      const emitter = [exported, (exported as Module | undefined)?.default].find(isEmitter);
      if (emitter) emitters.push(emitter);
      else refuse("its default export is not an object with a name and an emit function");
    } catch (error) {
      refuse(error instanceof Error ? error.message : String(error));
    }
  }
  return { emitters, diagnostics };
}

interface Module {
  readonly default?: unknown;
}

/** Node keeps a module for good, and `generate --watch` must see an edit. */
async function importAfresh(path: string): Promise<Module> {
  if (/\.[cm]?ts$/.test(path)) {
    const { createJiti } = await import("jiti");
    return createJiti(path, { moduleCache: false, interopDefault: false }).import<Module>(path);
  }
  const version = createHash("sha256").update(readFileSync(path)).digest("hex");
  delete createRequire(import.meta.url).cache[realpathSync(path)];
  return (await import(`${pathToFileURL(path).href}?${version}`)) as Module;
}

function isEmitter(value: unknown): value is Emitter {
  const { name, emit } = (value ?? {}) as Partial<Emitter>;
  return typeof name === "string" && name !== "" && typeof emit === "function";
}
