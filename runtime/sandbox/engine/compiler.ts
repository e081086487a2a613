import { bundleName, type Scripts } from "./program.js";
import { flags } from "./wasm/quickjs.js";
import { type VmOwner, Vm } from "./vm.js";

const memoryMb = 256;

/**
 * Turns source into bytecode, in a machine of its own where no plugin's code has run. A snapshot then holds none of
 * the parser's garbage, and a polyfill is parsed once for each thread.
 */
export class Compiler {
  readonly module: WebAssembly.Module;
  readonly #scripts: Scripts;
  readonly #compiled = new Map<string, Uint8Array>();

  constructor(module: WebAssembly.Module, scripts: Scripts) {
    this.module = module;
    this.#scripts = scripts;
  }

  /** One of the host's own scripts. */
  script(name: string): Uint8Array {
    if (!Object.hasOwn(this.#scripts, name)) throw new Error(`There is no script ${name}.`);
    const source = this.#scripts[name] as string;
    const bytecode =
      this.#compiled.get(name) ??
      this.#vm(() => {}).compile(source, `<${name}>`, flags.script, flags.stripSource);
    this.#compiled.set(name, bytecode);
    return bytecode;
  }

  /** `check` may throw, to stop a source that takes too long. */
  plugin(source: string, check: () => void): Uint8Array {
    return this.#vm(check).compile(source, bundleName, flags.module, flags.keepSource);
  }

  #vm(check: () => void): Vm {
    // It runs no JavaScript, so it calls nothing else.
    return new Vm(this.module, memoryMb, { check } as VmOwner);
  }
}
