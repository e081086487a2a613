import type { ErrorCode } from "../contract/error-codes.js";
import type { Logger } from "../contract/log.js";
import type { TenantOption } from "../contract/transport.js";
import type { AddOnOption } from "../host/api/host-types.js";

/** The options of `createMonitor`. */
export interface MonitorOptions {
  /** After this many failures in a row, a plugin is paused in that tenant. Default: never. */
  readonly pauseAfter?: number | undefined;
}

/** A line that a plugin logged, or a failure of one of its handlers. */
export interface LogLine {
  /** In ISO 8601. */
  readonly time: string;
  readonly level: keyof Logger;
  readonly message: string;
  readonly plugin: string;
  readonly version: string;
  readonly hook: string;
  readonly correlationId: string;
  /** The line's fields as JSON, or the causes of a failure. It is text, and may be cut short. */
  readonly details?: string;
  /** Set on a handler's failure. */
  readonly code?: ErrorCode;
  /** Set on the line that stands for those which came too fast to be stored: their number. */
  readonly dropped?: number;
}

/** Which lines to read. */
export interface LogQuery extends TenantOption {
  readonly plugin?: string | undefined;
  /** Only the lines of this level, or a more severe one. */
  readonly level?: keyof Logger | undefined;
  readonly correlationId?: string | undefined;
  /** Default: 100. */
  readonly limit?: number | undefined;
  readonly cursor?: string | undefined;
}

/** The runs of one release's handlers of one hook. */
export interface HookStats {
  readonly plugin: string;
  readonly version: string;
  readonly hook: string;
  readonly runs: number;
  /** Errors and timeouts. A rejection or a cancelled run is no failure. */
  readonly failures: number;
  /** Milliseconds, to within 7%. */
  readonly p50: number;
  readonly p95: number;
  /** The message of the latest failure. */
  readonly lastError?: string;
}

/** What `createMonitor` gives, for the option `monitor` of one host. */
export interface Monitor extends AddOnOption {
  /** A tenant's lines from all nodes, newest first. */
  logs(query?: LogQuery): Promise<{ items: LogLine[]; cursor?: string }>;
  /** The last hour on this node. Without `tenant`, the sums over all tenants. */
  stats(filter?: TenantOption & { readonly plugin?: string | undefined }): Promise<HookStats[]>;
}
