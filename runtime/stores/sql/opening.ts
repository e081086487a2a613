/** Imports optional peers, and says how to install them if one is missing. */
export async function importPeers<Modules>(
  store: string,
  packages: string,
  load: () => Promise<Modules>,
): Promise<Modules> {
  try {
    return await load();
  } catch (cause) {
    if ((cause as { code?: unknown } | undefined)?.code !== "ERR_MODULE_NOT_FOUND") throw cause;
    throw new Error(`${store} needs a package that is not installed. Run: npm install ${packages}`, {
      cause,
    });
  }
}

/** The `lease` option of either store, with its default. */
export function readLease(lease = 15_000): number {
  if (Number.isInteger(lease) && lease >= 100 && lease <= 86_400_000) return lease;
  throw new TypeError("The option lease must be a number of milliseconds, from 100 to a day.");
}

/** A store in a newer format is refused, before anything is written to it. */
export function checkFormat(store: string, found: number, known: number): void {
  if (found <= known) return;
  throw new Error(
    `${store} has format ${found}, and this release of hookspec knows formats up to ${known}. ` +
      "Nothing was changed. Upgrade hookspec.",
  );
}
