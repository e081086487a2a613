import { isNewer, isVersion } from "../contract/catalog/versions.js";
import type { Upgrades } from "../host/features.js";

/** Has each tenant keep the version of its plugins, so that a newer one can be upgraded to. */
export const upgrades: Upgrades = { isNewer, isVersion };
