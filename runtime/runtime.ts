export type { Around } from "./contract/plugins/around.js";
export type {
  CatalogDefinition,
  HookDefinition,
  ToolDefinition,
  Validator,
} from "./contract/catalog/definition.js";
export type { ErrorCode } from "./contract/error-codes.js";
export { HookError, type Issue } from "./contract/hook-error.js";
export type { ErrorPolicy, Kind } from "./contract/catalog/kinds.js";
export type { FilterOutcome, GateOutcome, GateVerdict } from "./contract/catalog/shapes.js";
export type {
  CallOptions,
  Caller,
  HandlerOptions,
  HookSummary,
  Remover,
  Target,
  Tenant,
} from "./contract/transport.js";
export type { ManifestDescription } from "./features/manifest.js";
export { startHost } from "./host/host.js";
export type {
  Catalog,
  Connectable,
  Explanation,
  Grants,
  Host,
  HostOptions,
  InvokeOptions,
  Observation,
  PluginInfo,
  PluginReleases,
  ProviderInfo,
  StartedHost,
} from "./host/api/host-types.js";
export type { PluginCatalog } from "./contract/plugins/plugin-catalog.js";
export type { Log, Logger } from "./contract/log.js";
export type { SettingFields } from "./host/api/setting-types.js";
export { notImplemented } from "./host/handlers/not-implemented.js";
export type { Collection, KeyValues, Page, Query } from "./host/api/state-types.js";
export type {
  BaseContext,
  CallHandlers,
  Context,
  Handler,
  Handlers,
  Plugin,
  PluginDefinition,
  Service,
  SetupApi,
  StorageDeclaration,
} from "./host/api/plugin-types.js";
export { memoryStore } from "./stores/memory-store.js";
export type { Store } from "./contract/storage/store.js";
export type {
  BackgroundOptions,
  HealthCheckInfo,
  HealthReport,
  HealthStatus,
  RunFilter,
  RunInfo,
  RunStatus,
  ScheduleInfo,
  Timing,
} from "./tasks/api/task-types.js";
