import type { Grants } from "../api/host-types.js";
import { covers } from "../handlers/permissions.js";
import type { PluginOwner } from "../internals/plugin-owner.js";
import type { Consent } from "./installs.js";

const isSame = (granted: string, asked: string): boolean => granted === asked;

/** Whether one entry of `allowedHosts` allows all that another does. One without a port allows any. */
function coversHost(granted: string, asked: string): boolean {
  const [wide, narrow] = [granted.toLowerCase(), asked.toLowerCase()];
  const target = /:\d+$/.test(wide) ? narrow : narrow.replace(/:\d+$/, "");
  return wide === "*" || wide === target || (wide.startsWith("*.") && target.endsWith(wide.slice(1)));
}

const coverage: Record<keyof Grants, typeof isSame> = {
  capabilities: isSame,
  calls: covers,
  allowedHosts: coversHost,
  handles: isSame,
  requires: isSame,
};

/** All that a plugin asks for. */
export function askedBy({ caller, allowedHosts, handles, requires }: PluginOwner): Grants {
  return {
    capabilities: caller.capabilities,
    calls: caller.hooks?.calls ?? [],
    allowedHosts,
    handles: [...handles],
    requires,
  };
}

function each(list: (key: keyof Grants) => readonly string[]): Grants {
  const keys = Object.keys(coverage) as (keyof Grants)[];
  return Object.fromEntries(keys.map((key) => [key, list(key)])) as Record<keyof Grants, readonly string[]>;
}

function beyond(owner: PluginOwner, granted: Grants | undefined): Grants | undefined {
  const asked = askedBy(owner);
  const more = each((key) =>
    asked[key].filter((item) => !granted?.[key].some((had) => coverage[key](had, item))),
  );
  return Object.values(more).flat().length > 0 ? more : undefined;
}

/** Grants only grow, so that an older version keeps running on other nodes, and after a rollback. */
function widened(owner: PluginOwner, granted: Grants | undefined): Grants {
  const more = beyond(owner, granted);
  return each((key) => [...(granted?.[key] ?? []), ...(more?.[key] ?? [])]);
}

export const consent: Consent = { beyond, widened };
