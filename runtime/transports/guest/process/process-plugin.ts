import { optionsFault } from "../../../contract/options.js";
import type { OwnHealth } from "../../../contract/plugins/plugin-health.js";
import { onRefusal, ownHealth } from "../../../contract/symbols.js";
import type { Plugin, SetupApi } from "../../../host/api/plugin-types.js";
import { isStrings } from "../../../validation/fields.js";
import { checkedLimit } from "../../wire/limits.js";
import type { Command } from "./guest-process.js";
import { pluginOf } from "../manifest.js";
import { Supervisor } from "./supervisor.js";

/** The options of `processPlugin`. */
export interface ProcessOptions extends Command {
  /** How long the program may take to start, or stay silent after a handler timed out, in ms. Default: 30,000. */
  readonly startTimeout?: number | undefined;
  /** The size of a message from the program. Default: 16 MiB. */
  readonly maxMessageBytes?: number | undefined;
}

/**
 * A plugin that is a program in any language, which speaks the guest protocol over stdio. The program is not confined:
 * it can do whatever the operating system lets it.
 */
export async function processPlugin(options: ProcessOptions): Promise<Plugin> {
  if (typeof options?.command !== "string" || options.command === "" || !isStrings(options.args ?? []))
    throw new TypeError(
      'processPlugin takes { command, args? }, as in { command: "python3", args: ["tidy.py"] }.',
    );
  const fault = optionsFault(options, ["command", "args", "cwd", "env", "startTimeout", "maxMessageBytes"]);
  if (fault) throw new TypeError(fault);
  const supervisor = new Supervisor(options, {
    startTimeout: Math.ceil(
      Math.min(checkedLimit("startTimeout", options.startTimeout ?? 30_000), 2 ** 31 - 1),
    ),
    maxMessageBytes: checkedLimit("maxMessageBytes", options.maxMessageBytes ?? 16 * 1024 * 1024),
  });
  const manifest = await supervisor.start();

  let hosts = 0;
  const stopIfUnused = async (): Promise<void> => (hosts === 0 ? supervisor.stop() : undefined);
  const health: OwnHealth = {
    checkId: "hookspec:process",
    name: "The plugin's program runs",
    faultIn: () => supervisor.healthFault,
  };
  const plugin = {
    ...pluginOf(manifest, (key, input, ctx) => supervisor.run(key, input, ctx)),
    async setup({ log }: SetupApi): Promise<void> {
      await supervisor.resume(log);
      hosts++;
    },
    teardown(): Promise<void> {
      hosts--;
      return stopIfUnused();
    },
    [onRefusal]: stopIfUnused,
    [ownHealth]: health,
  };
  return plugin;
}
