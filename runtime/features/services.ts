import type { Owner } from "../dispatch/hook.js";
import { mayInvoke } from "../dispatch/permissions.js";
import type { AddOn } from "../host/extension.js";

/** Puts the catalog's services on `ctx`, each under the first segment of its name. */
export const services: AddOn = {
  attach({ catalog }) {
    const calls = catalog.hooks.filter(({ service }) => service);
    const known = new WeakMap<Owner, readonly string[]>();
    return {
      serviceFields(owner) {
        if (!known.has(owner)) {
          const usable = calls.filter((hook) => mayInvoke(owner.caller, hook, owner.type === "plugin"));
          known.set(owner, [...new Set(usable.map(({ name }) => name.split(/[.:]/)[0] as string))]);
        }
        return known.get(owner) as readonly string[];
      },
    };
  },
};
