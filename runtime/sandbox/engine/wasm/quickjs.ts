// The C interface of quickjs-wasi. Its JavaScript wrapper is not used: that can neither import a memory nor start
// an instance synchronously, and it turns an error of the host into one that the guest can catch.
import { metered } from "./meter.js";

/** The one build whose interface and instructions are known here. */
export const engine = {
  package: "quickjs-wasi",
  version: "3.7.1",
  sha256: "4dc2ff0d041a35fa89e2b08158c4fd4b625aafd134a297eb8da33a99f776ee21",
};

const functions = [
  "_initialize",
  "qjs_call",
  "qjs_compile",
  "qjs_eval_bytecode",
  "qjs_execute_pending_job",
  "qjs_free_cstring",
  "qjs_free_value",
  "qjs_get_array_buffer",
  "qjs_get_exception",
  "qjs_get_float64",
  "qjs_get_prop_string",
  "qjs_get_string_len",
  "qjs_get_undefined",
  "qjs_init",
  "qjs_is_exception",
  "qjs_is_job_pending",
  "qjs_new_array_buffer",
  "qjs_new_host_function",
  "qjs_new_number",
  "qjs_new_object",
  "qjs_new_string",
  "qjs_set_max_stack_size",
  "qjs_set_promise_rejection_handler",
  "qjs_set_prop_string",
  "wasm_free",
  "wasm_malloc",
] as const;

/** Each takes and gives numbers, most of which are pointers. A pointer to a JavaScript value must be freed. */
export type Exports = Record<(typeof functions)[number], (...values: number[]) => number> & {
  readonly grown: WebAssembly.Global;
};

export const pageBytes = 2 ** 16;
/** The stack comes first in memory, so an overflow traps and overwrites nothing. */
export const stackBytes = 2 ** 20;
/** The stack and the static data. */
export const minimumPages = 18;
/** Past this much of the stack, JavaScript gets a `RangeError`. */
export const scriptStackBytes = 2 ** 19;

export const flags = { script: 0, module: 1, keepSource: 0, stripSource: 16 };

/** Meters and compiles `quickjs.wasm`. Its own interrupt handler stays off, which frees that import for the meter. */
export function compileEngine(wasm: Uint8Array): Promise<WebAssembly.Module> {
  return WebAssembly.compile(metered(wasm, { refuel: "host_interrupt", exports: functions }));
}

/** All that the engine gets of WASI: the time, to the millisecond. It has no file, and its time zone is UTC. */
export function systemImports(memory: WebAssembly.Memory): Record<string, WebAssembly.ModuleImports> {
  const unsupported = (): number => 52;
  return {
    env: {
      memory,
      host_get_timezone_offset: () => 0,
      host_module_normalize: () => 0,
      host_module_load: () => 0,
    },
    wasi_snapshot_preview1: {
      clock_time_get(_clock: number, _precision: bigint, result: number): number {
        new DataView(memory.buffer).setBigUint64(result, BigInt(Date.now()) * 1_000_000n, true);
        return 0;
      },
      random_get(at: number, length: number): number {
        crypto.getRandomValues(new Uint8Array(memory.buffer, at, length));
        return 0;
      },
      fd_close: unsupported,
      fd_fdstat_get: unsupported,
      fd_seek: unsupported,
      fd_write: unsupported,
    },
  };
}
