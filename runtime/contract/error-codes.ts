/** Every way a hook can fail, with its HTTP statuses (the usual one first) and what it means. */
export const errorCodes = {
  InvalidParams: { statuses: [400], meaning: "The input does not fit the hook's schema." },
  TenantNotFound: { statuses: [400], meaning: "The request names no tenant, or one that does not exist." },
  Unauthenticated: { statuses: [401], meaning: "The request carries no valid credentials." },
  PermissionDenied: {
    statuses: [403],
    meaning: "The caller lacks a capability, an allowlist entry or the tenant.",
  },
  UnknownHook: { statuses: [404], meaning: "The catalog has no hook of that name." },
  Rejected: { statuses: [422], meaning: "A handler refused on purpose. The message is its reason." },
  Aborted: { statuses: [499], meaning: "The caller cancelled, or the host is closed." },
  LimitExceeded: {
    statuses: [500, 413, 429],
    meaning: "A limit on size, nesting, rate or nested dispatches was passed.",
  },
  HandlerError: { statuses: [500], meaning: "A handler failed." },
  InvalidResult: {
    statuses: [500],
    meaning: "A handler returned something that does not fit the hook's schema.",
  },
  NotImplemented: { statuses: [501], meaning: "The hook has no handler." },
  TargetNotAvailable: {
    statuses: [503],
    meaning: "Nothing has claimed the target, or the addressed plugin is not enabled.",
  },
  NoProvider: {
    statuses: [503],
    meaning: "No provider is selected, and the host has no handler of its own.",
  },
  PluginUnavailable: {
    statuses: [503],
    meaning: "A plugin that handles the gate should be running, and is not.",
  },
  TargetTimeout: { statuses: [504], meaning: "The handler that claimed the target did not answer in time." },
  HandlerTimeout: { statuses: [504], meaning: "A handler did not finish in time." },
  InvalidPlugin: { statuses: [], meaning: "A plugin or handler was refused at registration." },
  TransportError: {
    statuses: [],
    meaning: "The client could not reach the host, or could not read its answer.",
  },
} as const satisfies Record<string, { statuses: readonly number[]; meaning: string }>;

/** The `code` of a `HookError`. */
export type ErrorCode = keyof typeof errorCodes;
