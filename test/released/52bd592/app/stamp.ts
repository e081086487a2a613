// Packed as fixtures/stamp.plugin.json, and uploaded in the stores.
import { definePlugin } from "./generated/server.js";

export default definePlugin({
  id: "stamp",
  version: "1.2.0",
  capabilities: ["read", "edit"],
  calls: ["note.get"],
  allowedHosts: ["127.0.0.1"],
  settings: { token: { type: "string", secret: true }, mark: { type: "string", default: "!" } },
  storage: { links: { indexes: ["rank"] } },
  hooks: {
    cron() {},
    async "note.text"(text, { kv, settings }) {
      const uses = await kv.update<number>("uses", (count = 0) => count + 1);
      return [text, await settings.get("mark"), await settings.get("token"), uses].join(" ");
    },
    "note.mayDelete": (id) => id !== "home",
    async "note.saved"({ id }, { kv }) {
      await kv.set(`saved/${id}`, true);
    },
    "state.load": async (_, { kv }) => ({ saved: (await kv.list("saved/")).map(({ key }) => key) }),
    async "context.try"({ url }, { kv, settings, storage, cron, client, http, log, tenant }) {
      log.info("Trying.", { step: 1 });
      await kv.set("a", 1);
      await settings.set("mark", "?");
      for (const rank of [2, 10]) await storage.links.put(`l${rank}`, { rank });
      await cron.schedule("yearly", { schedule: "0 0 1 1 *" });
      const response = await http.fetch(url, { method: "POST", body: "ping" });
      return {
        tenant: tenant.id,
        kv: [
          await kv.update<number>("a", (count = 0) => count + 1),
          await kv.get("a"),
          await kv.list("a"),
          (await kv.page({ prefix: "a" })).items,
          await kv.delete("a"),
        ],
        settings: [
          await settings.update("mark", (mark) => `${mark}?`),
          await settings.get("mark"),
          await settings.list("m"),
          await settings.delete("mark"),
        ],
        storage: [
          await storage.links.update("l2", () => ({ rank: 3 })),
          await storage.links.get("l2"),
          (await storage.links.query({ orderBy: { rank: "desc" } })).items.map(({ id }) => id),
          await storage.links.count({ where: { rank: 3 } }),
          await storage.links.delete("l2"),
        ],
        cron: [(await cron.list()).map(({ name }) => name), await cron.cancel("yearly")],
        http: [response.status, await response.text()],
        note: await client.note.get({ id: "a" }),
        hooks: (await client.hooks.list()).map(({ name }) => name),
      };
    },
  },
});
