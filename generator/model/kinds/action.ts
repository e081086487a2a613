import type { KindTraits } from "./traits.js";

/** An event that any number of plugins may hear of. */
export const action: KindTraits = {
  output: "none",
  outputSuffix: "Output",
  handlerResult: () => ({ form: "ignored" }),
  callerResult: () => ({ form: "none" }),
  defaults: { invoke: "host", handle: [], errorPolicy: "continue", mcp: false },
  features: ["action", "order"],
  statuses: [],
  hue: 155,
  text: {
    summary: "Every handler is told, in order.",
    runs: "Every handler is told, in order. The caller gets nothing.",
    changes: "Nothing",
    gives: "",
    response: "The action was fired.",
    reply: "",
    emptyReply: "Received.",
  },
};
