import { type Channel, webSocketChannel } from "hookspec/bridge";
import type { Overview } from "../server/routes.js";

export const tenant = new URLSearchParams(location.search).get("tenant") ?? "bakery";

/** Tells this tab's editor from those of other tabs. */
export const pane = crypto.randomUUID();

const base = `/api/${encodeURIComponent(tenant)}`;

export async function overview(): Promise<Overview> {
  return (await (await fetch(base)).json()) as Overview;
}

/** Runs one of the app's operations, and gives its message. */
export async function post(operation: string, form: object): Promise<string> {
  const response = await fetch(`${base}/${operation}`, { method: "POST", body: JSON.stringify(form) }).catch(
    () => {
      throw new Error("The demo cannot be reached.");
    },
  );
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}

export function channelAs(who: "editor" | "applet"): Channel {
  return webSocketChannel(new WebSocket(`ws://${location.host}${base}/${who}`));
}
