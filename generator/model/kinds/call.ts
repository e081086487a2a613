import type { KindTraits } from "./traits.js";

/** A request to one handler, which is usually the host's. */
export const call: KindTraits = {
  output: "optional",
  outputSuffix: "Output",
  handlerResult: () => ({ form: "output" }),
  callerResult: () => ({ form: "output" }),
  defaults: { invoke: [], handle: "host", errorPolicy: "abort", mcp: true },
  features: [],
  statuses: [501],
  hue: 258,
  text: {
    summary: "One handler answers.",
    runs: "One handler answers the caller.",
    changes: "Its own result",
    gives: "Output",
    response: "The handler's output.",
    reply: "The output.",
    emptyReply: "Done.",
  },
};
