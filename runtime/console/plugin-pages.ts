import { HookError } from "../contract/hook-error.js";
import type { PageBlock, PageCall, PluginPage } from "../host/api/page-types.js";
import { provided } from "../host/extension.js";
import { type Site, stateOf } from "./site.js";

/** The pages of a plugin, if it is running. */
export async function listPages(site: Site, id: string): Promise<readonly PluginPage[]> {
  return provided(site.core, "pluginHooks")?.pages(id, await stateOf(site)) ?? [];
}

/** Makes the call that a table or details show. `input` is JSON. */
export async function readBlock(site: Site, id: string, hook: string, input: string): Promise<unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(input);
  } catch {
    throw new HookError("InvalidParams", "The field input must be JSON.");
  }
  return call(site, id, hook, parsed, (block) =>
    block.type === "table" || block.type === "details" ? [block.call] : [],
  );
}

/** Makes the call of a form, or of a row's action. */
export function submitBlock(site: Site, id: string, hook: string, input: unknown): Promise<unknown> {
  return call(site, id, hook, input, (block) =>
    block.type === "form" ? [block.call] : block.type === "table" ? block.actions : [],
  );
}

/** It calls as the host, so it takes only what one of the plugin's pages names. */
async function call(
  site: Site,
  id: string,
  hook: string,
  input: unknown,
  callsOf: (block: PageBlock) => readonly PageCall[],
): Promise<unknown> {
  const calls = (await listPages(site, id)).flatMap(({ blocks }) => blocks.flatMap(callsOf));
  if (!calls.some((each) => each.hook === hook))
    throw new HookError("UnknownHook", `No page of ${id} makes such a call to ${hook}.`);
  return site.host
    .connect({ tenant: site.tenant })
    .invoke(hook, input)
    .catch((error: HookError) => {
      // The page would take this one for its own session's end.
      throw error.code === "Unauthenticated" ? new HookError("HandlerError", error.message, { hook }) : error;
    });
}
