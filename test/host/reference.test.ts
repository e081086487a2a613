import { describe, expect, test } from "vitest";
import { createHost, definePlugin } from "../../generated/server.js";

const version = "1.0.0";

describe("the email pipeline", () => {
  async function site() {
    const outbox = [];
    const archive = [];
    const intercepting = (id, hooks) =>
      definePlugin({ id, version, capabilities: ["email:intercept"], hooks });
    const host = await createHost({
      plugins: [
        intercepting("footer", {
          "email:beforeSend": ({ message }) => ({ ...message, text: `${message.text}\n-- Acme` }),
        }),
        intercepting("blocklist", {
          "email:beforeSend": {
            priority: 10,
            handler: ({ message }) => (message.to.endsWith(".invalid") ? false : undefined),
          },
        }),
        intercepting("archive", { "email:afterSend": ({ message }) => archive.push(message.to) }),
        definePlugin({
          id: "smtp",
          version,
          capabilities: ["email:provide"],
          hooks: {
            "email:deliver": { exclusive: true, handler: ({ message }) => void outbox.push(message) },
          },
        }),
      ],
    });
    const { email } = host.client();
    async function send(to) {
      const outcome = await email.beforeSend({
        message: { to, subject: "Hi", text: "Hello" },
        source: "test",
      });
      if (!outcome.cancelled) {
        await email.deliver({ message: outcome.value, source: "test" });
        await email.afterSend({ message: outcome.value, source: "test" });
      }
      await host.close();
      return outcome;
    }
    return { send, outbox, archive };
  }

  test("changes, delivers and reports a message", async () => {
    const { send, outbox, archive } = await site();
    await send("reader@example.com");
    expect(outbox).toEqual([{ to: "reader@example.com", subject: "Hi", text: "Hello\n-- Acme" }]);
    expect(archive).toEqual(["reader@example.com"]);
  });

  test("stops at a cancellation", async () => {
    const { send, outbox, archive } = await site();
    expect(await send("reader@example.invalid")).toEqual({ cancelled: true, by: "blocklist" });
    expect([outbox, archive]).toEqual([[], []]);
  });
});

test("the comment pipeline scores, moderates and announces, and falls back on the host's moderator", async () => {
  const announced = [];
  const antispam = definePlugin({
    id: "antispam",
    version,
    capabilities: ["read:users"],
    hooks: {
      "comment:beforeCreate": ({ comment }) =>
        comment.body !== "" && { comment, metadata: { links: comment.body.split("http").length - 1 } },
      "comment:moderate": ({ metadata }) =>
        Number(metadata.links) > 1 ? { status: "spam", reason: "Links." } : { status: "approved" },
      "comment:afterCreate": ({ comment }) => announced.push(comment.status),
    },
  });
  const host = await createHost({
    plugins: [antispam],
    handlers: { "comment:moderate": () => ({ status: "pending" }) },
  });
  await host.plugins.disable("antispam", { tenant: "bare" });

  async function submit(body, tenant) {
    const hooks = host.client({ tenant }).comment;
    const author = {
      authorName: "Reader",
      authorEmail: "reader@example.com",
      authorUserId: null,
      ipHash: null,
      userAgent: null,
    };
    const outcome = await hooks.beforeCreate({
      comment: { collection: "posts", contentId: "p1", parentId: null, body, ...author },
      metadata: {},
    });
    if (outcome.cancelled) return outcome;
    const collectionSettings = {
      commentsEnabled: true,
      commentsModeration: "all",
      commentsClosedAfterDays: 30,
      commentsAutoApproveUsers: false,
    };
    const verdict = await hooks.moderate({ ...outcome.value, collectionSettings, priorApprovedCount: 0 });
    await hooks.afterCreate({
      comment: { ...outcome.value.comment, id: "c1", status: verdict.status },
      content: { id: "p1", title: "Hello" },
    });
    return verdict;
  }

  expect(await submit("Nice.", "site")).toEqual({ status: "approved" });
  expect(await submit("http://a http://b", "site")).toEqual({ status: "spam", reason: "Links." });
  expect(await submit("", "site")).toEqual({ cancelled: true, by: "antispam" });
  expect(await submit("Nice.", "bare")).toEqual({ status: "pending" });
  await host.close();
  expect(announced).toEqual(["approved", "spam"]);
});

test("the publish gate says who blocked, and why", async () => {
  const editorial = definePlugin({
    id: "editorial",
    version,
    hooks: {
      dvp_before_content_publish: ({ content }) =>
        "title" in content || { allow: false, reason: "It needs a title." },
    },
  });
  const host = await createHost({ plugins: [editorial] });
  const mayPublish = host.client().dvp_before_content_publish;
  expect(await mayPublish({ content: {} })).toEqual({
    allow: false,
    reason: "It needs a title.",
    blockedBy: "editorial",
  });
  expect(await mayPublish({ content: { title: "Hello" } })).toEqual({ allow: true });
  await host.close();
});

test("a price filter holds for the one tenant that enabled it", async () => {
  const sale = definePlugin({
    id: "sale",
    version,
    capabilities: ["events.filter"],
    hooks: { "product.price": (price, ctx) => (ctx.metadata.productId === "mug" ? price / 2 : price) },
  });
  const host = await createHost({ plugins: [sale], autoEnable: false });
  await host.plugins.enable("sale", { tenant: "north" });
  const price = (tenant) => host.client({ tenant }).product.price(20, { metadata: { productId: "mug" } });
  expect([await price("north"), await price("south")]).toEqual([10, 20]);
  await host.close();
});
