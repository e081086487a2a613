import type { KindTraits } from "./traits.js";

/** A question that any handler may answer with no. */
export const gate: KindTraits = {
  output: "none",
  outputSuffix: "Output",
  handlerResult: () => ({ form: "verdict", optional: true }),
  callerResult: () => ({ form: "gateOutcome" }),
  defaults: { invoke: "host", handle: [], errorPolicy: "abort", mcp: false },
  features: ["gate", "order"],
  statuses: [503],
  hue: 22,
  text: {
    summary: "Handlers run until one denies.",
    runs: "Handlers run until one denies. The caller gets `{ allow, reason?, blockedBy?, details? }`.",
    changes: "Whether it goes ahead",
    gives: "",
    response: "The verdict. A denial is an answer, not a failure.",
    reply: "The verdict.",
    emptyReply: "Allows it.",
  },
};
