import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { outbox } from "../../examples/plugins/email.js";
import { openHost } from "../../examples/server/host.js";
import { operationsOf } from "../../examples/server/operations.js";
import { openRecords } from "../../examples/server/records.js";
import { scratchFolder } from "../support/stores.js";

test("the example host's services give a plugin its own tenant's data, as far as its capabilities go", async () => {
  const seen = {};
  const reporter = (id, capabilities) => ({
    id,
    version: "1.0.0",
    capabilities,
    hooks: {
      async "content:afterDelete"(_, ctx) {
        const ids = async (reader) => (await reader?.list())?.map((row) => row.filename ?? row.id);
        await ctx.email?.send({ to: "editor@example.com", subject: "Report", text: "Done." });
        seen[id] = [
          await ids(ctx.content),
          await ids(ctx.media),
          await ids(ctx.users),
          ctx.site.name,
          ctx.url("a b.md"),
        ];
      },
      ...(id === "trusted" && { "email:afterSend": ({ source }) => void (seen["sentBy"] = source) }),
    },
  });
  const folder = scratchFolder();
  const records = await openRecords(join(folder, "app.db"));
  const plugins = [
    outbox,
    reporter("trusted", ["docs:read", "read:users", "email:send", "email:intercept"]),
    reporter("plain", []),
  ];
  const host = await openHost(join(folder, "hooks.db"), records, plugins);
  onTestFinished(() => host.close().then(records.close));

  for (const tenant of ["bakery", "cycles"]) {
    const app = operationsOf(host.client({ tenant }), records, tenant);
    await app.save({ path: `${tenant}.md`, text: "Hello." });
    await app.upload({ name: `${tenant}.png`, type: "image/png", size: "1" });
    await app.comment({ path: `${tenant}.md`, body: "Nice." });
  }
  for (const { id } of plugins) await host.plugins.enable(id, { tenant: "bakery" });
  await host.invoke("content:afterDelete", { id: "old.md", collection: "documents" }, { tenant: "bakery" });
  await host.close();

  const open = ["Corner Bakery", "/sites/bakery/a%20b.md"];
  expect(seen).toEqual({
    trusted: [["bakery.md"], ["bakery.png"], ["guest@example.com"], ...open],
    plain: [undefined, ["bakery.png"], undefined, ...open],
    sentBy: "trusted",
  });
});
