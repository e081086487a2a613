import type { KindTraits } from "./traits.js";

/** A job that each tenant gives to one plugin of its choice. */
export const provider: KindTraits = {
  output: "optional",
  outputSuffix: "Output",
  handlerResult: () => ({ form: "output" }),
  callerResult: () => ({ form: "output" }),
  defaults: { invoke: "host", handle: [], errorPolicy: "abort", mcp: false },
  features: ["providers", "order"],
  statuses: [503],
  hue: 350,
  text: {
    summary: "The plugin that the tenant selected answers.",
    runs: "The tenant's selected plugin answers, or else the host.",
    changes: "How it is done",
    gives: "Output",
    response: "The provider's output.",
    reply: "The output.",
    emptyReply: "Done.",
  },
};
