import type { CallToolResult } from "@modelcontextprotocol/server";
import type { ToolDefinition } from "../../contract/catalog/definition.js";
import type { HookError } from "../../contract/hook-error.js";
import type { Fields } from "../../validation/fields.js";
import { argumentName, type ToolEntry } from "../tools/toolbox.js";

/** The result as structured content, and again as text for the clients that read only that. */
export function successfulCall(
  { outputKey, hasResult, tool }: ToolDefinition,
  result: unknown,
): CallToolResult {
  if (!tool.outputSchema && !hasResult) return { content: [{ type: "text", text: "Done." }] };
  const wrapped = outputKey === undefined ? result : result === undefined ? {} : { [outputKey]: result };
  return { content: [{ type: "text", text: JSON.stringify(wrapped) }], structuredContent: wrapped as Fields };
}

/** The text tells a model what to mend, with paths into the arguments that it sent. `_meta` serves programs. */
export function failedCall(entry: ToolEntry, error: HookError): CallToolResult {
  const { inputKey } = entry.definition;
  const asSent = (path: string): string =>
    path.replace(/[^/]+/g, (step) => {
      const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
      const name = error.code === "InvalidParams" ? argumentName(entry, key) : key;
      return name === key ? step : name;
    });
  const prefix = inputKey !== undefined && error.code === "InvalidParams" ? `/${inputKey}` : "";
  const issues = (error.issues ?? []).map(
    ({ path, message }) => `- ${prefix + asSent(path) || "/"}: ${message}`,
  );
  const { reason, data } = error;
  const declared = reason === undefined ? [] : [JSON.stringify({ reason, data })];
  return {
    isError: true,
    content: [{ type: "text", text: [`${error.code}: ${error.message}`, ...issues, ...declared].join("\n") }],
    _meta: { "hookspec/error": error.toJSON() },
  };
}
