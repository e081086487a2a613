import { HookError } from "../hook-error.js";

/** An error that refuses a plugin. */
export function invalidPlugin(id: string, fault: string, hook?: string): HookError {
  return new HookError("InvalidPlugin", `The plugin ${id} ${fault}.`, { plugin: id, hook });
}

/** Another tenant's upload gets this too, so that it cannot be told from an id that nobody has. */
export function notRegistered(id: string): HookError {
  return new HookError("InvalidPlugin", `No plugin with the id ${JSON.stringify(id)} is registered.`, {
    plugin: id,
  });
}

// No colon: a caller's state is kept under `caller:` and its id.
const pluginId = /^[\w@][\w@./-]{0,213}$/;

/** A plugin's id. Throws `InvalidPlugin` if it has none that can be used. */
export function idOf(plugin: { readonly id: string }): string {
  const id: unknown = plugin?.id;
  if (typeof id === "string" && pluginId.test(id) && id !== "host") return id;
  const rule = 'letters, digits and _ - . @ /, and not "host"';
  throw new HookError("InvalidPlugin", `A plugin's id must be ${rule}; found ${JSON.stringify(id)}.`);
}
