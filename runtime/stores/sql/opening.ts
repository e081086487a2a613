import { peerFailure } from "../../contract/peers.js";

/** Imports optional peers, and says how to install them if one is missing. */
export async function importPeers<Modules>(
  store: string,
  packages: string,
  load: () => Promise<Modules>,
): Promise<Modules> {
  try {
    return await load();
  } catch (cause) {
    throw peerFailure(store, packages, cause);
  }
}

/** The `lease` option of either store, with its default. */
export function readLease(lease = 15_000): number {
  if (Number.isInteger(lease) && lease >= 100 && lease <= 86_400_000) return lease;
  throw new TypeError("The option lease must be a number of milliseconds, from 100 to a day.");
}

/**
 * A row of the table `formats`. A release refuses a store whose `format` it does not know. A migration that only adds
 * raises `upgraded_to` and leaves `format` alone, so that older nodes can start during a deploy and after a rollback.
 */
export interface FormatRow {
  readonly format: number;
  /** Absent in format 1. */
  readonly upgraded_to?: number;
}

/** The format that a store has been brought to. */
export function latestFormat(rows: readonly FormatRow[]): number {
  return Math.max(0, ...rows.flatMap(({ format, upgraded_to = 0 }) => [format, upgraded_to]));
}

/** A store that this release cannot use is refused, before anything is written to it. */
export function checkFormat(store: string, rows: readonly FormatRow[], known: number): void {
  const needed = Math.max(0, ...rows.map(({ format }) => format));
  if (needed <= known) return;
  throw new Error(
    `${store} has format ${needed}, and this release of hookspec knows formats up to ${known}. ` +
      "Nothing was changed. Upgrade hookspec.",
  );
}
