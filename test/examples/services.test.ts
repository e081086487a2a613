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
        const ids = async (reader, input) =>
          (await reader?.list(input))?.map((row) => row.filename ?? row.email ?? row.id);
        await ctx.email?.send({ to: "editor@example.com", subject: "Report", text: "Done." });
        seen[id] = [
          await ids(ctx.content, { collection: "documents" }),
          await ids(ctx.media),
          await ids(ctx.users),
          (await ctx.site.get()).name,
          await ctx.site.url({ id: "a b.md" }),
          (await ctx.content?.get({ collection: "documents", id: "bakery.md" }))?.content.text,
          await ctx.content?.get({ collection: "documents", id: "cycles.md" }),
        ];
      },
      ...(id === "trusted" && { "email:afterSend": ({ source }) => void (seen["sentBy"] = source) }),
    },
  });
  const folder = scratchFolder();
  const records = await openRecords(join(folder, "app.db"));
  const plugins = [
    outbox,
    reporter("trusted", ["content:read", "media:read", "read:users", "email:send", "email:intercept"]),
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
    trusted: [["bakery.md"], ["bakery.png"], ["guest@example.com"], ...open, "Hello.", null],
    plain: [undefined, undefined, undefined, ...open, undefined, undefined],
    sentBy: "trusted",
  });
});
