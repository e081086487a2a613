import { definePlugin } from "../../generated/server.js";

export const signature = definePlugin({
  id: "signature",
  version: "1.0.0",
  name: "Email Signature",
  description: "Signs email with the site's name, and stops mail to .invalid addresses.",
  capabilities: ["email:intercept", "events.filter"],
  hooks: {
    "email.subject": async (subject, ctx) => `${(await ctx.site.get()).name}: ${subject}`,
    async "email:beforeSend"({ message }, ctx) {
      if (message.to.endsWith(".invalid")) return false;
      return { ...message, text: `${message.text} — ${(await ctx.site.get()).name}` };
    },
  },
});

// Two providers of one hook. With both enabled, the tenant chooses.
export const outbox = definePlugin({
  id: "outbox",
  version: "1.0.0",
  name: "Outbox",
  description: "Delivers email into its own storage.",
  capabilities: ["email:provide"],
  hooks: {
    "email:deliver": ({ message }, ctx) => ctx.storage.collection("sent").put(ctx.dispatchId, message),
  },
});

export const logMailer = definePlugin({
  id: "log-mailer",
  version: "1.0.0",
  name: "Log Mailer",
  description: "Delivers email to the server's log.",
  capabilities: ["email:provide"],
  hooks: { "email:deliver": ({ message }, ctx) => ctx.log.info("An email.", message) },
});
