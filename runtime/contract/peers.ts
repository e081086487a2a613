/** What to throw when optional peers could not be loaded. If one is missing, it says how to install them. */
export function peerFailure(user: string, packages: string, cause: unknown): unknown {
  const code = (cause as { code?: unknown } | undefined)?.code;
  if (code !== "ERR_MODULE_NOT_FOUND" && code !== "MODULE_NOT_FOUND") return cause;
  return new Error(`${user} needs a package that is not installed. Run: npm install ${packages}`, { cause });
}
