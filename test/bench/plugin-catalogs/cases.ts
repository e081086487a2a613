import { pluginCatalogs } from "../../../dist/runtime/plugin-catalogs.js";
import { generatedFrom } from "../runtime/subject.js";
import { callHandler, timed } from "../runtime/work.js";
import type { Case, Contender } from "../suite.js";

const item = {
  type: "object",
  required: ["id", "total", "isNew"],
  properties: { id: { type: "string" }, total: { type: "integer" }, isNew: { type: "boolean" } },
};
const call = {
  kind: "call",
  description: "A call.",
  permissions: { invoke: ["use"], handle: [] },
  input: item,
};
const defaults = { priority: 100, timeout: 5000, errorPolicy: "abort" };

/** One plugin handles the same call of the host's catalog and of its own, for a caller whose rights are checked. */
const calling =
  (name: string): Contender =>
  async (scratch) => {
    const createHost = await generatedFrom(scratch, { "item.call": { ...call, output: item } });
    const plugin = {
      id: "own",
      version: "1.0.0",
      provides: { format: 1, name: "own", hooks: [{ name: "own.call", ...call, ...defaults, result: item }] },
      hooks: { "item.call": callHandler, "own.call": callHandler },
    };
    const host = await createHost({ plugins: [plugin as never], pluginCatalogs: pluginCatalogs() });
    const caller = { id: "bench", apiVersion: 1, capabilities: ["use"], hooks: { calls: [name] } };
    const transport = host.connect({ caller });
    return timed((input) => transport.invoke(name, input));
  };

export const cases: readonly Case[] = [
  {
    name: "a plugin's own call",
    unit: "ns",
    rounds: 3,
    contenders: { own: calling("own.call"), "the host's catalog": calling("item.call") },
    targets: [{ peer: "the host's catalog", ratio: 1.5 }],
  },
];
