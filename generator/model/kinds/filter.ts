import type { KindTraits } from "./traits.js";

/** A value that passes through every handler. */
export const filter: KindTraits = {
  output: "input",
  outputSuffix: "Value",
  handlerResult: ({ cancellable, onVoid }) => ({
    form: "output",
    optional: onVoid !== "error",
    ...(cancellable && { or: false }),
  }),
  callerResult: ({ cancellable }) => ({ form: cancellable ? "filterOutcome" : "output" }),
  defaults: { invoke: "host", handle: [], errorPolicy: "abort", mcp: false },
  features: ["filter", "order"],
  statuses: [],
  hue: 305,
  text: {
    summary: "Every handler may change a value, in turn.",
    runs: "Each handler passes a new value to the next. The caller gets the last.",
    changes: "The whole input",
    gives: "Value",
    response: "The value, after every handler.",
    reply: "The new value.",
    emptyReply: "Keeps the value as it is.",
  },
};
