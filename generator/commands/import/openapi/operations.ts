import { isObject } from "../../../model/json.js";
import type { DraftExample, DraftHook } from "../draft.js";
import type { SourceNode } from "../source-node.js";
import type { Payload, Reading } from "./content.js";
import { actionInput, callInput } from "./input.js";
import { callOutput } from "./output.js";
import type { Scopes } from "./scopes.js";

/** What HTTP promises of each method, as MCP annotations. */
const methods = new Map<string, DraftHook["mcp"]>([
  ...["get", "head", "options", "trace"].map((method) => [method, { readOnly: true }] as const),
  ...["put", "delete"].map((method) => [method, { destructive: true, idempotent: true }] as const),
  ...["post", "patch"].map((method) => [method, undefined] as const),
]);

const used = [
  "operationId",
  "summary",
  "description",
  "tags",
  "deprecated",
  "parameters",
  "requestBody",
  "responses",
];

/** The keys of a path item. Its own win over those of an item that it refers to. */
type PathItem = ReadonlyMap<string, SourceNode>;

/** A call for each operation of a path. */
export function callsOf(path: SourceNode, reading: Reading, scopes: Scopes): DraftHook[] {
  const item = pathItem(path, reading);
  return operationsOf(item).map((operation) => {
    operation.dropOthers([...used, "security"], "an operation");
    const route = `${operation.key.toUpperCase()} ${path.key}`;
    const input = callInput(operation, item.get("parameters") ?? path.get("parameters"), reading);
    const output = callOutput(operation, reading);
    const id = operation.get("operationId");
    return {
      ...common(operation, item, route, resourceOf(path.key)),
      kind: "call",
      noun: "operation",
      given: id.text(),
      fallback: `${operation.key} ${path.key.replace(/\{([^}]*)\}/g, " by $1 ")}`,
      at: id.present ? id : operation,
      route,
      capabilities: scopes.of(operation),
      mcp: methods.get(operation.key),
      input: input?.schema,
      output: output?.schema,
      example: exampleOf(input, output),
    };
  });
}

/** An action for each operation of a webhook. It takes the webhook's name, unless there are several. */
export function actionsOf(webhook: SourceNode, reading: Reading): DraftHook[] {
  const item = pathItem(webhook, reading);
  const operations = operationsOf(item);
  return operations.map((operation) => {
    operation.dropOthers(used, "a webhook");
    for (const response of operation.get("responses").entries()) {
      response.drop(
        "a response to a webhook",
        "An action's handlers answer nothing. If they should, change the hook's kind.",
      );
    }
    const input = actionInput(operation, item.get("parameters") ?? webhook.get("parameters"), reading);
    const id = operation.get("operationId").text();
    return {
      ...common(operation, item, `The ${webhook.key} webhook.`, "webhooks"),
      kind: "action",
      noun: "webhook",
      given: operations.length > 1 ? id : webhook.key,
      fallback: id ?? `${webhook.key} ${operation.key}`,
      at: operations.length > 1 ? operation : webhook,
      input: input?.schema,
      output: undefined,
      example: exampleOf(input, undefined),
    };
  });
}

function pathItem(node: SourceNode, { references }: Reading): PathItem {
  const chain = references.chain(node).reverse();
  for (const link of chain)
    link.dropOthers([...methods.keys(), "$ref", "summary", "description", "parameters"], "a path");
  return new Map(chain.flatMap((link) => link.entries()).map((entry) => [entry.key, entry]));
}

function operationsOf(item: PathItem): SourceNode[] {
  return [...item.values()].filter(
    (node) => methods.has(node.key) && node.expect(isObject(node.value), "an operation"),
  );
}

function common(
  operation: SourceNode,
  item: PathItem,
  description: string,
  area: string,
): Pick<DraftHook, "area" | "description" | "deprecated"> {
  const [tag, ...otherTags] = operation.get("tags").items();
  for (const other of otherTags) other.drop("a further tag", "A hook has one area, which is its first tag.");
  const texts = (key: string): string[] => {
    const text = operation.get(key).text() ?? item.get(key)?.text();
    return text === undefined ? [] : [text.trim()];
  };
  const [summary = "", detail = ""] = [...texts("summary"), ...texts("description")];
  return {
    area: tag?.text() ?? area,
    description: (detail.startsWith(summary) ? detail : `${summary}\n\n${detail}`.trim()) || description,
    deprecated: operation.get("deprecated").flag() ? "The API marks this as deprecated." : undefined,
  };
}

/** The first segment of a path that says what it is about: `pets` in `/api/v2/pets/{id}`. */
function resourceOf(path: string): string {
  const segments = path.replace(/[?#].*/s, "").split("/");
  return segments.find((segment) => !/^(?:|api|v?[\d.]+)$|\{/i.test(segment)) ?? "general";
}

function exampleOf(input: Payload | undefined, output: Payload | undefined): DraftExample | undefined {
  const at = (input?.example ?? output?.example)?.at;
  return at && { at, input: input?.example?.value, output: output?.example?.value };
}
