import { definePlugin } from "./generated/server.js";
import type { Submission } from "./generated/types.js";

export default definePlugin({
  id: "forms",
  version: "1.0.0",
  name: "Forms",
  description: "Takes what visitors send through a form.",
  storage: { submissions: { indexes: ["at", ["form", "at"], ["email", "at"]] } },
  hooks: {
    async "forms.submit"({ params: { form = "" }, body }, ctx) {
      const fields = new URLSearchParams(body);
      const [email, message] = [fields.get("email") ?? "", fields.get("message") ?? ""];
      if (form.length > 50 || email.length > 254 || !email.includes("@") || !message || message.length > 5000)
        return { status: 422, body: "Give an email address, and a message of at most 5,000 characters." };
      const submission = { at: ctx.timestamp, form, email, message, id: crypto.randomUUID() };
      await ctx.storage.submissions.put(submission.id, submission);
      await ctx.client.forms.submitted(submission);
      return { status: 201, body: "Thank you. Your message has arrived." };
    },

    async "forms.list"({ form, email, cursor }, ctx) {
      const where = { ...(form && { form }), ...(email && { email }) };
      const submissions = ctx.storage.collection<Submission>("submissions");
      const page = await submissions.query({ where, orderBy: { at: "desc" }, limit: 20, cursor });
      return { ...page, items: page.items.map(({ value }) => value) };
    },

    async "forms.delete"({ id }, ctx) {
      await ctx.storage.submissions.delete(id);
    },
  },
});
