import { HookError } from "../contract/hook-error.js";
import { type Log, atEachLevel } from "../contract/log.js";
import { optionsFault } from "../contract/options.js";
import { declaredKeys } from "../host/api/declarations.js";
import type { Plugin, SetupApi } from "../host/api/plugin-types.js";
import { limitedContext } from "../transports/guest/limited-context.js";
import { type GuestManifest, pluginOf } from "../transports/guest/manifest.js";
import { restrictedPlugin } from "../transports/guest/restricted-plugin.js";
import { equal } from "../validation/compiled/equality.js";
import { load, type Loaded, type Sandbox, tearDown } from "./lifecycle.js";
import { type FileSource, readBytes } from "./files.js";
import { limitsOf, type SandboxLimits } from "./limits.js";
import { LoadedPlugin } from "./loaded-plugin.js";
import { type PackedFile, readPackedFile } from "./packed-file.js";
import { stackMapper } from "./source-map.js";
import { sharedPool } from "./threads/shared-pools.js";

/** How to run a packed plugin. */
export interface SandboxOptions {
  readonly limits?: SandboxLimits | undefined;
  /** The private addresses that `ctx.http` may reach, as `10.1.2.3`, `10.0.0.0/8` or `*`. Default: none. */
  readonly allowedAddresses?: readonly string[] | undefined;
  /** Runs the plugin in the host's own thread, which it then blocks for up to `cpuMs`. A browser always does. */
  readonly inThread?: boolean | undefined;
  /** The engine, `quickjs-wasi/quickjs.wasm`. On Node it is found in `node_modules`. */
  readonly wasm?: FileSource | undefined;
}

const optionNames = Object.keys({
  limits: true,
  allowedAddresses: true,
  inThread: true,
  wasm: true,
} satisfies Record<keyof SandboxOptions, true>);

/** What the code and the manifest must agree on. */
const binding = [...declaredKeys("code", "label"), "handlers"] as (keyof GuestManifest)[];

/** What a packed plugin declares, and who signed it. */
export interface PackedManifest extends GuestManifest {
  /** The SHA-256 of the public key that signed the file, in hex. An unsigned file has none. */
  readonly publisher?: string;
}

/** What a packed plugin declares and asks for. None of its code is run. Throws `InvalidPlugin` for a bad file. */
export async function packedManifest(file: FileSource): Promise<PackedManifest> {
  const { manifest, publisher } = await unpack(file);
  return publisher === undefined ? manifest : { ...manifest, publisher };
}

/**
 * A plugin from `hookspec pack`, which runs in a sandbox. Its module and its `setup` run now. Throws `InvalidPlugin`
 * if the file is bad or that code fails, and `LimitExceeded` if it goes past a limit.
 */
export async function sandboxedPlugin(file: FileSource, options: SandboxOptions = {}): Promise<Plugin> {
  const fault = optionsFault(options, optionNames);
  if (fault !== undefined) throw new TypeError(fault);
  const limits = limitsOf(options.limits);
  const { manifest, source, sourceMap } = await unpack(file);
  const contextLimits = { ...limits, allowedAddresses: options.allowedAddresses, storage: manifest.storage };
  const declared = restrictedPlugin(
    pluginOf(manifest, (key, input, ctx) => loaded.handle(key, input, ctx)),
    contextLimits,
  );

  const name = manifest.id;
  const pool = await sharedPool(options.wasm, options.inThread === true);
  const sandbox: Sandbox = { pool, name, limits, mapStacks: stackMapper(sourceMap) };
  async function checkedLoad(tenant?: string): Promise<Loaded> {
    const result = await load(sandbox, source, tenant);
    const differing = binding.filter((key) => !equal(result.manifest[key] ?? null, manifest[key] ?? null));
    if (differing.length === 0) return result;
    const message = `The code of ${name} does not match its manifest, in: ${differing.join(", ")}. Pack it again.`;
    throw new HookError("InvalidPlugin", message, { plugin: name });
  }

  let log: Log | undefined;
  let hosts = 0;
  const loaded = new LoadedPlugin(sandbox, checkedLoad, limits.instances, (tenant) => ({
    name,
    maxMessageBytes: Infinity,
    hostCalls: limits.hostCalls,
    transferBytes: limits.transferBytes,
    guard: (ctx) => limitedContext(ctx, contextLimits),
    log: atEachLevel(
      (level) => (message, fields) => log?.[level](message as string, { ...(fields as object), tenant }),
    ),
  }));
  await loaded.snapshot();
  return {
    ...declared,
    async setup(api: SetupApi) {
      // After a teardown, so that the new host's first dispatch need not wait for it.
      if (log) await loaded.snapshot();
      hosts++;
      loaded.replayLogs((log = api.log));
    },
    async teardown() {
      hosts = Math.max(hosts - 1, 0);
      try {
        await tearDown(sandbox, await loaded.snapshot(), log);
      } finally {
        if (hosts === 0) loaded.unload();
        await pool.shrink();
      }
    },
  };
}

/** What a bundle declares, learnt by loading it under the default limits. Throws as `sandboxedPlugin` does. */
export async function manifestOfCode({
  source,
  sourceMap,
}: Omit<PackedFile, "manifest">): Promise<GuestManifest> {
  const limits = limitsOf(undefined);
  const pool = await sharedPool(undefined, false);
  const { manifest } = await load(
    { pool, name: "the plugin", limits, mapStacks: stackMapper(sourceMap) },
    source,
  );
  restrictedPlugin(
    pluginOf(manifest, async () => {}),
    limits,
  );
  return manifest;
}

async function unpack(file: FileSource): Promise<PackedFile> {
  const name = typeof file === "string" || file instanceof URL ? String(file) : undefined;
  return readPackedFile(await readBytes(file), name);
}
