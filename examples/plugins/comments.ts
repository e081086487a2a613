import { definePlugin } from "../../generated/server.js";

export const antispam = definePlugin({
  id: "antispam",
  version: "1.0.0",
  name: "Antispam",
  description: "Drops empty comments, and approves those without links.",
  capabilities: ["read:users"],
  hooks: {
    "comment:beforeCreate"({ comment, metadata }) {
      if (comment.body.trim() === "") return false;
      return { comment, metadata: { ...metadata, hasLink: /https?:\/\//.test(comment.body) } };
    },
    "comment:moderate": ({ metadata }) =>
      metadata["hasLink"] ? { status: "spam", reason: "It has a link." } : { status: "approved" },
  },
});
