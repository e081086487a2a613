import type { KindTraits } from "./traits.js";

/** A list to which every handler may add. */
export const collect: KindTraits = {
  output: "any",
  outputSuffix: "Item",
  handlerResult: () => ({ form: "list", optional: true }),
  callerResult: () => ({ form: "list" }),
  defaults: { invoke: "host", handle: [], errorPolicy: "abort", mcp: false },
  features: ["collect", "order"],
  statuses: [],
  hue: 205,
  text: {
    summary: "Every handler's items are joined.",
    runs: "Every handler gives a list. The caller gets them joined.",
    changes: "The list, by adding to it",
    gives: "Each item",
    response: "The items of every handler.",
    reply: "The items to add.",
    emptyReply: "Adds nothing.",
  },
};
