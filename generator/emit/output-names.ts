/** The outputs that are written when a configuration names none. */
export const defaultOutputs = ["code", "openapi", "mcp", "docs", "site", "catalog"] as const;

/** The built-in outputs, by the names that a configuration chooses them with. */
export const outputNames = [...defaultOutputs, "schemas", "rust", "python"] as const;

/** The name of a built-in output. */
export type OutputName = (typeof outputNames)[number];
