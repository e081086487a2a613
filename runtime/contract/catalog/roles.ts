import type { Kind } from "./kinds.js";

/** The hooks that the runtime itself fires. An `ownerOnly` one runs only the handlers of the plugin it is about. */
export const roles = {
  install: { kind: "action", ownerOnly: true },
  activate: { kind: "action", ownerOnly: true },
  deactivate: { kind: "action", ownerOnly: true },
  uninstall: { kind: "action", ownerOnly: true },
  upgrade: { kind: "action", ownerOnly: true },
  cron: { kind: "task", ownerOnly: false },
  listTasks: { kind: "collect", ownerOnly: false },
  runTask: { kind: "task", ownerOnly: false },
  taskCompleted: { kind: "action", ownerOnly: false },
  taskFailed: { kind: "first", ownerOnly: false },
  listHealthChecks: { kind: "collect", ownerOnly: false },
  runHealthCheck: { kind: "task", ownerOnly: false },
  healthChanged: { kind: "action", ownerOnly: false },
  healthAnomaly: { kind: "action", ownerOnly: false },
} as const satisfies Record<string, { kind: Kind; ownerOnly: boolean }>;

/** The part that a hook plays for the runtime, whatever the catalog names it. */
export type Role = keyof typeof roles;

/** Whether a hook runs the handlers of one plugin alone. */
export function isAddressed({
  kind,
  role,
}: {
  readonly kind: Kind;
  readonly role?: Role | undefined;
}): boolean {
  return kind === "task" || (role !== undefined && roles[role].ownerOnly);
}
