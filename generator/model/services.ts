import type { BaseContext } from "../../runtime/host/api/plugin-types.js";
import { groupBy } from "./json.js";
import type { Hook, Model } from "./model.js";
import { segmentsOf } from "./names.js";
import { code } from "./prose.js";

const contextFields = Object.keys({
  hook: true,
  plugin: true,
  tenant: true,
  caller: true,
  dispatchId: true,
  correlationId: true,
  causationId: true,
  idempotencyKey: true,
  timestamp: true,
  metadata: true,
  signal: true,
  log: true,
  client: true,
  kv: true,
  settings: true,
  storage: true,
  cron: true,
  http: true,
} satisfies Record<keyof BaseContext, true>);

/** Whether every `ctx` has a member of this name, so that no service can. */
export function isContextField(name: string): boolean {
  return contextFields.includes(name) || name in Object.prototype;
}

/** The field of `ctx` that a service is under: `content` for `content.get`. */
export function serviceField(name: string): string {
  return segmentsOf(name)[0] as string;
}

/** A catalog's services, by their field of `ctx`. */
export function servicesOf({ hooks }: Pick<Model, "hooks">): ReadonlyMap<string, readonly Hook[]> {
  return groupBy(
    hooks.filter(({ service }) => service),
    ({ name }) => serviceField(name),
  );
}

/** The sets of capabilities, any one of which puts these services' field on a plugin's `ctx`. */
export function openedBy(services: readonly Hook[]): (readonly string[])[] {
  const lists = services.flatMap(({ permissions: { invoke } }) => (invoke === "host" ? [] : [invoke]));
  return [...new Map(lists.map((list) => [list.toSorted().join(" "), list])).values()];
}

/** That in prose. Nothing if every plugin has the field. */
export function neededFor(services: readonly Hook[]): string | undefined {
  const lists = openedBy(services);
  if (lists.some(({ length }) => length === 0)) return undefined;
  return lists.map((list) => list.map(code).join(" and ")).join(", or ");
}
