import type { Handlers } from "../../generated/server.js";
import type { Entry, SiteUser } from "../../generated/types.js";
import { sendEmail } from "./email.js";
import type { RecordOf, Records } from "./records.js";
import { tenants } from "./tenants.js";

const entryOf = ({ id, published, title, content }: RecordOf<"documents">): Entry => ({
  id,
  collection: "documents",
  isPublished: published !== undefined,
  content: { title, text: content },
});

const userOf = ({ id, name }: RecordOf<"users">): SiteUser => ({ email: id, name });

/** The handlers of the catalog's services. Each reads `ctx.tenant`, so that no plugin can name another. */
export function servicesOf(records: Records): Handlers {
  return {
    async "content.get"({ collection, id }, { tenant }) {
      const found = collection === "documents" && (await records.of(tenant.id, collection).get(id));
      return found ? entryOf(found) : null;
    },
    "content.list": async ({ collection }, { tenant }) =>
      collection === "documents" ? (await records.of(tenant.id, collection).list()).map(entryOf) : [],
    "media.get": async ({ id }, { tenant }) => (await records.of(tenant.id, "media").get(id)) ?? null,
    "media.list": (_, { tenant }) => records.of(tenant.id, "media").list(),
    async "users.get"({ email }, { tenant }) {
      const found = await records.of(tenant.id, "users").get(email);
      return found ? userOf(found) : null;
    },
    "users.list": async (_, { tenant }) => (await records.of(tenant.id, "users").list()).map(userOf),
    // This is the host's handler, so its client may fire the email hooks. `caller` is the plugin.
    "email.send": (message, { client, caller }) => sendEmail(client, message, caller?.id ?? "host"),
    "site.get": (_, { tenant }) => ({ name: tenants.find(({ id }) => id === tenant.id)?.name ?? tenant.id }),
    "site.url": ({ id }, { tenant }) => `/sites/${tenant.id}/${encodeURIComponent(id)}`,
  };
}
