import type { Service } from "hookspec/runtime";
import type { Host, Services } from "../../generated/server.js";
import { type Email, sendEmail } from "./email.js";
import type { RecordOf, Records } from "./records.js";
import { tenants } from "./tenants.js";

interface Reader<Row> {
  readonly get: (id: string) => Promise<Row | undefined>;
  readonly list: () => Promise<Row[]>;
}

declare module "../../generated/server.js" {
  interface Services {
    content: Service<Reader<RecordOf<"documents">>, "docs:read">;
    media: Service<Reader<RecordOf<"media">>>;
    /** The people who have commented, by email address. */
    users: Service<Reader<RecordOf<"users">>, "read:users">;
    email: Service<{ send(message: Email): Promise<Email> }, "email:send">;
    site: Service<{ name: string }>;
    /** The address of a document's public page, from the site's root. */
    url: Service<(path: string) => string>;
  }
}

/** What the app puts on `ctx`. Each service is bound to `ctx.tenant`, so that no plugin can name another. */
export function servicesOf(records: Records, host: () => Host): Services {
  const readOnly = <Row>({ get, list }: Reader<Row>): Reader<Row> => ({ get, list });
  return {
    content: {
      capability: "docs:read",
      create: ({ tenant }) => readOnly(records.of(tenant.id, "documents")),
    },
    media: { create: ({ tenant }) => readOnly(records.of(tenant.id, "media")) },
    users: { capability: "read:users", create: ({ tenant }) => readOnly(records.of(tenant.id, "users")) },
    email: {
      capability: "email:send",
      create({ tenant, plugin, signal, correlationId }) {
        // The email hooks are the host's to fire, so this uses the host's client and not the plugin's.
        const hooks = host().client({ tenant, signal, correlationId });
        return { send: (message) => sendEmail(hooks, message, plugin.id) };
      },
    },
    site: {
      create: ({ tenant }) => ({ name: tenants.find(({ id }) => id === tenant.id)?.name ?? tenant.id }),
    },
    url: {
      create:
        ({ tenant }) =>
        (path) =>
          `/sites/${tenant.id}/${encodeURIComponent(path)}`,
    },
  };
}
