import type { Kind } from "../contract/catalog/kinds.js";
import type { Grants, PluginInfo } from "../host/api/host-types.js";

/** One thing that a plugin asks for, in the catalog's words. */
export interface Permission {
  readonly name: string;
  readonly description: string;
  /** For a hook that it handles. */
  readonly kind?: Kind;
  /** The release that runs, or the last that was granted, did not ask for it. */
  readonly isNew: boolean;
}

/** What a plugin says of itself. */
export type Identity = Pick<PluginInfo, "id" | "version" | "name" | "description" | "author" | "homepage">;

/** A plugin, and all that it asks for. */
export interface Asking extends Identity {
  readonly asks: { readonly [Key in keyof Grants]: readonly Permission[] };
}

/** What an administrator agrees to. */
export interface Review extends Asking {
  /** The plugins that it requires, which would be enabled along with it. */
  readonly along: readonly Asking[];
  /** Names exactly these requests. Enabling takes it, and fails if they have changed. */
  readonly consent: string;
  /** For an upload: the version that it would replace. */
  readonly replaces?: Identity;
  /** For a signed upload: the fingerprint of its key. */
  readonly publisher?: string;
  /** For an upload: the tenant has data and secrets under its id, which it would get, and who signed the file before. */
  readonly existingData?: { readonly publisher?: string; readonly isOtherPublisher: boolean };
}
