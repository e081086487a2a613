import type { KindTraits } from "./traits.js";

/** A request to one plugin, which the caller names. */
export const task: KindTraits = {
  output: "optional",
  outputSuffix: "Output",
  handlerResult: () => ({ form: "output" }),
  callerResult: () => ({ form: "output" }),
  defaults: { invoke: "host", handle: [], errorPolicy: "abort", mcp: false },
  features: ["addressing", "background", "order"],
  statuses: [501, 503],
  hue: 100,
  text: {
    summary: "The one plugin addressed answers.",
    runs: "The one plugin that the caller addresses answers.",
    changes: "Its own result",
    gives: "Output",
    response: "The plugin's output.",
    reply: "The output.",
    emptyReply: "Done.",
  },
};
