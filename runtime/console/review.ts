import type { Grants } from "../host/api/host-types.js";
import { covers, mayInvoke } from "../host/handlers/permissions.js";
import type { HostInternals } from "../host/internals/host-internals.js";
import type { PluginOwner } from "../host/internals/plugin-owner.js";
import { askedBy, consent } from "../host/plugins/consent.js";
import { installIn } from "../host/plugins/installs.js";
import type { TenantState } from "../host/tenants/tenant-state.js";
import type { Asking, Permission, Review } from "./api-types.js";
import { digestOf } from "./uploads/encoding.js";

type Words = Pick<Permission, "description" | "kind">;

/** What a tenant would agree to by enabling a plugin. `replaced` is the version that an upload would replace. */
export async function reviewOf(
  host: HostInternals,
  state: TenantState,
  owner: PluginOwner,
  replaced?: PluginOwner,
): Promise<Review> {
  const grantsOf = ({ id }: PluginOwner): Grants | undefined => installIn(state.record, id).grants;
  const required = new Set(owner.requires);
  for (const id of required) for (const next of host.plugins.get(id)?.requires ?? []) required.add(next);
  const along = [...required].flatMap((id) => (state.enabled.has(id) ? [] : (host.plugins.get(id) ?? [])));
  const requests = [owner, ...along].map((each) => [each.id, each.version, askedBy(each)]);
  return {
    ...askingOf(host, owner, grantsOf(owner) ?? (replaced && askedBy(replaced))),
    along: along.map((each) => askingOf(host, each, grantsOf(each))),
    consent: await digestOf(JSON.stringify(requests)),
    ...(replaced && { replaces: identityOf(replaced) }),
  };
}

function identityOf({ plugin: { id, version, name, description, author, homepage } }: PluginOwner) {
  const texts = Object.entries({ name, description, author, homepage });
  return { id, version, ...Object.fromEntries(texts.filter(([, text]) => typeof text === "string")) };
}

function askingOf(host: HostInternals, owner: PluginOwner, granted: Grants | undefined): Asking {
  const asked = askedBy(owner);
  const added = granted && consent.beyond(owner, granted);
  const listed = (key: keyof Grants, wordsFor: (name: string) => Words): Permission[] =>
    [...new Set(asked[key])].map((name) => ({
      name,
      ...wordsFor(name),
      isNew: added?.[key].includes(name) ?? false,
    }));
  const { capabilities, hooks } = host.catalog;
  return {
    ...identityOf(owner),
    asks: {
      capabilities: listed("capabilities", (name) => ({
        description: capabilities.find((each) => each.name === name)?.description ?? "",
      })),
      calls: listed("calls", (pattern) => ({ description: callsIn(host, owner, pattern) })),
      allowedHosts: listed("allowedHosts", (name) => ({ description: reachOf(name) })),
      handles: listed("handles", (name) => {
        const hook = hooks.find((each) => each.name === name);
        return hook
          ? { description: hook.description, kind: hook.kind }
          : { description: "An open hook, which the catalog does not describe." };
      }),
      requires: listed("requires", (id) => ({
        description: `Keeps ${host.plugins.get(id)?.plugin.name ?? id} enabled.`,
      })),
    },
  };
}

function callsIn({ catalog }: HostInternals, { caller }: PluginOwner, pattern: string): string {
  const calls = catalog.hooks.filter(({ name, kind }) => kind === "call" && covers(pattern, name));
  if (calls[0]?.name === pattern) return calls[0].description;
  const names = calls.filter((hook) => mayInvoke(caller, hook)).map(({ name }) => `\`${name}\``);
  return `Make any such call that its capabilities allow, now or later. Today: ${names.join(", ") || "none"}.`;
}

function reachOf(pattern: string): string {
  if (pattern === "*") return "Send data to any site.";
  return `Send data to ${pattern.startsWith("*.") ? `any site under ${pattern.slice(2)}` : pattern}.`;
}
