import type { CatalogRecord } from "../../contract/catalog/definition.js";
import { HookError } from "../../contract/hook-error.js";
import type { CallOptions, HookSummary, Transport } from "../../contract/transport.js";
import { defineClient } from "../../proxy/client-factory.js";
import { requireJson } from "../../transports/wire/outgoing.js";
import type { Connection, Run } from "./connection.js";

/** Makes the `client` of one run. */
export type ClientMaker = (connection: Connection, run: Run) => object;

/** A plugin from the generated `definePlugin` knows the names of its catalog. Any other asks the host for them. */
export function clientMaker(record: CatalogRecord | undefined): ClientMaker {
  const create = defineClient(Object.keys(record?.fingerprints ?? {}));
  return (connection, run) => {
    const transport = transportOf(connection, run);
    const client = create(transport);
    return record ? client : withAnyMethod(client, [], transport);
  };
}

type Calls = Required<Pick<Transport, "invoke" | "list">>;

function transportOf(connection: Connection, run: Run): Calls & Pick<Transport, "listen" | "claim"> {
  const refuse = (): never => {
    throw new HookError("PermissionDenied", "A sandboxed plugin has only the handlers in its manifest.");
  };
  return {
    invoke(name, params, { kind, plugin, metadata, correlationId, signal } = {}) {
      requireJson(params, "input", name);
      requireJson(metadata, "metadata", name);
      return connection.request(
        run,
        "invoke",
        { name, params, kind, plugin, metadata, correlationId },
        { signal },
      );
    },
    list: (query) => connection.request(run, "list", { query }) as Promise<HookSummary[]>,
    listen: refuse,
    claim: refuse,
  };
}

/** `client.a.b` may stand for `a.b` or for `a:b`, and only the host's list can tell. */
function withAnyMethod(target: object, path: readonly string[], transport: Calls): object {
  return new Proxy(target, {
    get(_, key) {
      if (typeof key !== "string" || key === "then" || (path.length === 0 && key in target))
        return Reflect.get(target, key) as unknown;
      const dotted = [...path, key].join(".");
      const method = async (input: unknown, options?: CallOptions): Promise<unknown> => {
        const hook = (await transport.list()).find(({ name }) => name.replaceAll(":", ".") === dotted);
        return transport.invoke(hook?.name ?? dotted, input, options);
      };
      return withAnyMethod(method, [...path, key], transport);
    },
  });
}
