export type { SandboxLimits } from "./sandbox/limits.js";
export {
  type PackedManifest,
  packedManifest,
  sandboxedPlugin,
  type SandboxOptions,
} from "./sandbox/sandboxed-plugin.js";
export type { GuestManifest } from "./transports/guest/manifest.js";
