import { compileEngine, engine } from "../engine/wasm/quickjs.js";
import { type FileSource, isNode, readBytes } from "../files.js";
import { Pool } from "./pool.js";

const install = `npm install --save-exact ${engine.package}@${engine.version}`;

let pools: Promise<Record<"workers" | "inThread", Pool>> | undefined;

/** The engine is compiled once in a process. Workers are used wherever Node's API has them. */
export async function sharedPool(wasm: FileSource | undefined, inThread: boolean): Promise<Pool> {
  pools ??= compiled(wasm).then(
    (module) => ({ workers: new Pool(module, isNode()), inThread: new Pool(module, false) }),
    (error: unknown) => {
      pools = undefined;
      throw error;
    },
  );
  return (await pools)[inThread ? "inThread" : "workers"];
}

async function compiled(wasm: FileSource | undefined): Promise<WebAssembly.Module> {
  const bytes = await readBytes(wasm ?? installedEngine());
  // A page that is not served securely has no `subtle`. The meter still refuses what it does not understand.
  const digest = await (crypto.subtle as SubtleCrypto | undefined)?.digest("SHA-256", bytes.slice());
  const sha256 =
    digest && Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
  if (sha256 !== undefined && sha256 !== engine.sha256)
    throw new Error(
      `The sandbox needs quickjs.wasm from ${engine.package} ${engine.version}, and found another file. Run: ${install}`,
    );
  return compileEngine(bytes);
}

function installedEngine(): string {
  const file = `${engine.package}/quickjs.wasm`;
  if (!isNode())
    throw new TypeError(`Outside Node, pass the URL or the bytes of ${file} as the option wasm.`);
  const { createRequire } = process.getBuiltinModule("node:module");
  // The second place serves an application that was bundled, or that links to hookspec.
  for (const from of [import.meta.url, `${process.cwd()}/`]) {
    try {
      return createRequire(from).resolve(file);
    } catch {
      continue;
    }
  }
  throw new Error(`The sandbox needs the package ${engine.package}. Run: ${install}`);
}
