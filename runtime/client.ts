export type { ErrorCode } from "./contract/error-codes.js";
export { HookError, type Issue } from "./contract/hook-error.js";
export type { FilterOutcome, GateOutcome, GateVerdict } from "./contract/catalog/shapes.js";
export type {
  CallOptions,
  Caller,
  HandlerOptions,
  HookSummary,
  Remover,
  Transport,
} from "./contract/transport.js";
export { defineClient } from "./proxy/client-factory.js";
export type { Client, ListenerContext, PendingRemover } from "./proxy/client-types.js";
export { isRejection, type RejectionTest } from "./proxy/rejections.js";
export { httpTransport, type HttpTransportOptions } from "./transports/http/http-transport.js";
export { type Jsonified, toJson } from "./validation/to-json.js";
