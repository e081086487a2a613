import { consoleHandler } from "../../../runtime/console/handler.js";
import { createRouteHandler, pluginCatalogs } from "../../../runtime/plugin-catalogs.js";
import type { HostOptions } from "../../../runtime/runtime.js";
import type { Model } from "../../model/model.js";
import { listen, type Served } from "../mock/mock-server.js";
import { type DevHost, devHost } from "./dev-host.js";
import { keepBuilding } from "./rebuilds.js";
import { reloader, type ReloadOptions } from "./reloader.js";

/** What to run, and who is told of it. */
export interface DevOptions extends ReloadOptions, Pick<HostOptions, "logger" | "observe"> {
  readonly port: number;
  /** Ends it all. */
  readonly signal: AbortSignal;
  readonly onListening: (addresses: Readonly<Record<"HTTP" | "MCP" | "Console" | "Routes", string>>) => void;
}

/** Runs one plugin in the sandbox of a local host, and each saved edit in its place, until `signal` aborts. */
export async function dev(model: Model, options: DevOptions): Promise<void> {
  const { logger, observe } = options;
  let local!: DevHost;
  async function start(url: string): Promise<Served> {
    local = await devHost(model, {
      logger,
      observe,
      pluginCatalogs: pluginCatalogs({ routesUrl: `${url}/routes` }),
    });
    const { host, opened, caller, firing } = local;
    const mounts = {
      "/console": consoleHandler(host, { authorize: () => ["default"] }, firing),
      "/routes": createRouteHandler(host),
    };
    return { host: opened, caller, mounts };
  }

  const { url, mcpUrl, close } = await listen(start, options.port);
  try {
    const [Console, Routes] = [`${url}/console`, `${url}/routes/default/<plugin><path>`];
    options.onListening({ HTTP: `${url}/hooks`, MCP: mcpUrl, Console, Routes });
    await keepBuilding(reloader(local, model, options), options.signal);
  } finally {
    await close();
    await local.host.close();
  }
}
