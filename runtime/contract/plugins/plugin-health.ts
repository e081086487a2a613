import { ownHealth } from "../symbols.js";

/** How a plugin that runs elsewhere tells `host.health` of its link, whatever roles the catalog has. */
export interface OwnHealth {
  readonly checkId: string;
  readonly name: string;
  /** Why it does not serve this tenant at present, or `undefined` if it does. */
  faultIn(tenant: string): string | undefined;
}

export const ownHealthOf = (plugin: object): OwnHealth | undefined =>
  (plugin as { [ownHealth]?: OwnHealth })[ownHealth];
