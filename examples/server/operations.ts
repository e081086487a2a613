import { HookError } from "hookspec/runtime";
import type { Client } from "../../generated/client.js";
import { sendEmail } from "./email.js";
import type { Records } from "./records.js";

type Form = Readonly<Record<string, string | undefined>>;

function requireThat(holds: unknown, message: string): void {
  if (!holds) throw new HookError("InvalidParams", message);
}

/** What the app does for one tenant. Each operation fires its hooks, and says what came of it. */
export function operationsOf(hooks: Client, records: Records, tenant: string) {
  const documents = records.of(tenant, "documents");
  const collection = "documents";

  async function find(path: string) {
    const document = await documents.get(path);
    if (!document) throw new HookError("Rejected", `There is no document ${path}.`);
    return document;
  }

  return {
    async save({ path = "", text = "" }: Form) {
      requireThat(path, "No document is open.");
      const old = await documents.get(path);
      const content = await hooks.content.beforeSave({ content: { text }, collection, isNew: !old });
      const title = typeof content["title"] === "string" ? content["title"] : path;
      await documents.put({ ...old, id: path, content: String(content["text"]), title });
      await hooks.content.afterSave({ content, collection, isNew: !old });
      return `Saved “${title}”.`;
    },

    async publish({ path = "" }: Form) {
      const document = await find(path);
      const content = { text: document.content };
      const { allow, reason, blockedBy } = await hooks.dvp_before_content_publish({ content });
      if (!allow) throw new HookError("Rejected", `Blocked by ${blockedBy}: ${reason}`);
      await documents.put({
        ...document,
        published: { content: document.content, title: document.title ?? path },
      });
      await hooks.dvp_content_published({ content_id: path, content });
      return `Published ${path}.`;
    },

    async delete({ path = "" }: Form) {
      await find(path);
      const { allow, reason, blockedBy } = await hooks.content.beforeDelete({ id: path, collection });
      if (!allow) throw new HookError("Rejected", `Blocked by ${blockedBy}: ${reason}`);
      await documents.delete(path);
      await hooks.content.afterDelete({ id: path, collection });
      return `Deleted ${path}.`;
    },

    /** The demo keeps no bytes: the hooks see only a file's name, type and size. */
    async upload({ name = "", type = "", size }: Form) {
      const file = await hooks.media.beforeUpload({ file: { name, type, size: Number(size) } });
      const media = { id: crypto.randomUUID(), filename: file.name, mimeType: file.type, size: file.size };
      await records.of(tenant, "media").put(media);
      await hooks.media.afterUpload({
        media: { ...media, url: `/media/${media.id}`, createdAt: new Date().toISOString() },
      });
      return `Accepted as ${file.name}.`;
    },

    async email({ to = "" }: Form) {
      requireThat(/^[^\s@]+@[^\s@]+$/.test(to), "Enter the recipient's address.");
      const subject = await hooks.email.subject("This week's news");
      const sent = await sendEmail(hooks, { to, subject, text: "Hello." }, "newsletter");
      return `Sent “${subject}”: ${sent.text}`;
    },

    async comment({ path = "", body = "" }: Form) {
      const { title = path } = await find(path);
      const guest = { authorName: "A guest", authorEmail: "guest@example.com", authorUserId: null };
      const submitted = {
        collection,
        contentId: path,
        body,
        parentId: null,
        ipHash: null,
        userAgent: null,
        ...guest,
      };
      const outcome = await hooks.comment.beforeCreate({ comment: submitted, metadata: {} });
      if (outcome.cancelled) throw new HookError("Rejected", `Cancelled by ${outcome.by}.`);

      const { comment } = outcome.value;
      const { status, reason = "" } = await hooks.comment.moderate({
        ...outcome.value,
        priorApprovedCount: 0,
        collectionSettings: {
          commentsEnabled: true,
          commentsModeration: "all",
          commentsClosedAfterDays: 90,
          commentsAutoApproveUsers: false,
        },
      });
      const id = `${new Date().toISOString()} ${crypto.randomUUID()}`;
      await records
        .of(tenant, "comments")
        .put({ id, path, author: comment.authorName, body: comment.body, status });
      await records.of(tenant, "users").add({ id: comment.authorEmail, name: comment.authorName });
      await hooks.comment.afterCreate({ comment: { ...comment, id, status }, content: { id: path, title } });
      return `The comment is ${status}. ${reason}`;
    },

    /** The app knows one command. For any other, a plugin may have an answer. */
    async command({ type = "" }: Form) {
      const command = await hooks.dvp_before_command({ command: { type } });
      const error = `There is no command ${command.type}.`;
      const result =
        command.type === "count"
          ? `Documents: ${(await documents.list()).length}.`
          : await hooks.dvp_command_failed({ command, error });
      if (typeof result !== "string") throw new HookError("Rejected", error);
      await hooks.dvp_after_command({ command, result });
      return result;
    },

    async checkout({ quantity = "" }: Form) {
      requireThat(/^[1-9]\d{0,3}$/.test(quantity), "Enter a quantity from 1 to 9999.");
      const subtotal =
        Number(quantity) * (await hooks.product.price(12, { metadata: { productId: "gift-box" } }));
      const shipping = await hooks.order.shipping_cost(5, { metadata: { subtotal } });
      const { amount: tax } = await hooks.order.tax_amount({ amount: subtotal / 10 });
      const { total, discount } = await hooks.cart.total({
        subtotal,
        shipping,
        tax,
        total: subtotal + shipping + tax,
      });
      const orderId = crypto.randomUUID();
      await hooks.order.placed({ orderId, total });
      await hooks.order.paid({ orderId, amount: total });
      const parts = Object.entries({ goods: subtotal, shipping, tax, ...(discount && { discount }) });
      return `Paid ${total.toFixed(2)}: ${parts.map(([name, sum]) => `${name} ${sum.toFixed(2)}`).join(", ")}.`;
    },
  };
}
