import { isObject } from "../../../model/json.js";
import type { DraftHook } from "../draft.js";
import { hookExample } from "../payload.js";
import { camelCase } from "../names.js";
import { joinedText, resourceOf } from "../prose.js";
import type { Security } from "../security.js";
import type { SourceNode } from "../source/source-node.js";
import type { Reading } from "./content.js";
import { actionInput, callInput } from "./input.js";
import { callOutput } from "./output.js";

/** One method of a path, a webhook or a callback. */
export interface Operation {
  readonly node: SourceNode;
  /** The path item that it is in. */
  readonly path: SourceNode;
  /** What the source calls it, if anything. */
  readonly name: string | undefined;
  /** The words to name it by otherwise. */
  readonly fallback: string;
  readonly tags: readonly string[];
  readonly area: string;
}

/** What HTTP promises of each method, as MCP annotations. */
const methods = new Map<string, DraftHook["mcp"]>([
  ...["get", "head", "options", "trace", "query"].map((method) => [method, { readOnly: true }] as const),
  ...["put", "delete"].map((method) => [method, { destructive: true, idempotent: true }] as const),
  ...["post", "patch"].map((method) => [method, undefined] as const),
]);

const used = "operationId summary description tags deprecated parameters requestBody responses".split(" ");

/** The operations of a path. */
export function routesOf(path: SourceNode): Operation[] {
  return methodsOf(path).map((node) => ({
    ...tagged(node, path, resourceOf(path.key) ?? "general"),
    name: node.field("operationId").text(),
    fallback: camelCase(`${node.key.toLowerCase()} ${path.key.replace(/\{([^}]*)\}/g, " by $1 ")}`),
  }));
}

/** The operations of a webhook. A single one takes the webhook's name. */
export function webhooksOf(webhook: SourceNode): Operation[] {
  const nodes = methodsOf(webhook);
  return nodes.map((node) => {
    const id = node.field("operationId").text();
    return {
      ...tagged(node, webhook, "webhooks"),
      name: nodes.length > 1 ? id : webhook.key,
      fallback: id ?? `${webhook.key} ${node.key}`,
    };
  });
}

/** The requests that an operation makes in return. One without an `operationId` is named after both. */
export function callbacksOf(parent: Operation): Operation[] {
  const callbacks = parent.node.field("callbacks").members();
  return callbacks.flatMap((callback) => {
    const paths = callback.members().filter(({ key }) => !key.startsWith("x-"));
    const all = paths.flatMap((path) => methodsOf(path).map((node) => tagged(node, path, parent.area)));
    return all.map((each) => ({
      ...each,
      name: each.node.field("operationId").text(),
      fallback:
        `${parent.name ?? parent.fallback} ${callback.key} ${all.length > 1 ? each.node.key : ""}`.trim(),
    }));
  });
}

/** The call for an operation of a path. */
export function callOf(
  operation: Operation,
  root: SourceNode,
  reading: Reading,
  security: Security,
): DraftHook {
  const { node, path } = operation;
  node.dropOthers([...used, "security", "callbacks"], "an operation");
  const route = `${node.key.toUpperCase()} ${path.key}`;
  const [input, output] = [callInput(node, path, reading), callOutput(node, reading)];
  const own = node.field("security");
  // OpenAPI has no `security` on a path, so its tools would not agree on what that one means.
  const invoke =
    !own.present && path.field("security").present
      ? security.unreadable(path.field("security"))
      : security.requirement(own.present ? own : root.field("security"), own.present ? [node] : [node, root]);
  return {
    ...common(operation, route),
    kind: "call",
    noun: "operation",
    route,
    permissions: invoke.length > 0 ? { invoke } : undefined,
    mcp: methods.get(node.key),
    input: input?.schema,
    output: output?.schema,
    example: hookExample(input, output),
  };
}

/** The action for a request that the API itself makes. */
export function actionOf(operation: Operation, noun: "webhook" | "callback", reading: Reading): DraftHook {
  const { node, path, name, fallback } = operation;
  node.dropOthers(used, `a ${noun}`);
  for (const response of node.field("responses").members()) {
    response.drop(
      `a response to a ${noun}`,
      "An action's handlers answer nothing. If they should, change the hook's kind.",
    );
  }
  const input = actionInput(node, path, noun, reading);
  return {
    ...common(operation, `The ${name ?? fallback} ${noun}.`),
    kind: "action",
    noun,
    input: input?.schema,
    output: undefined,
    example: hookExample(input),
  };
}

function methodsOf(path: SourceNode): SourceNode[] {
  const known = [...methods.keys(), "additionalOperations", "summary", "description", "parameters"];
  const members = path.members();
  const strays = members.filter(({ key }) => !methods.has(key) && methods.has(key.toLowerCase()));
  for (const stray of strays)
    stray.lose("an operation whose method is in capitals", "Write it in lower case, and import again.");
  path.dropOthers([...known, ...strays.map(({ key }) => key)], "a path");
  return [
    ...members.filter(({ key }) => methods.has(key)),
    ...path.field("additionalOperations").members(),
  ].filter((node) => node.expect(isObject(node.resolved.value), "an operation"));
}

function tagged(node: SourceNode, path: SourceNode, area: string): Omit<Operation, "name" | "fallback"> {
  const tags = node
    .field("tags")
    .items()
    .flatMap((tag) => tag.text() ?? []);
  return { node, path, tags, area: tags[0] ?? area };
}

function common(
  { node, path, name, fallback, area }: Operation,
  description: string,
): Pick<DraftHook, "given" | "fallback" | "at" | "area" | "description" | "deprecated"> {
  for (const other of node.field("tags").items().slice(1))
    other.drop("a further tag", "A hook has one area, which is its first tag.");
  const text = (key: string): string | undefined => node.field(key).text() ?? path.field(key).text();
  const id = node.field("operationId");
  return {
    given: name,
    fallback,
    at: name === path.key ? path : id.present ? id : node,
    area,
    description: joinedText(text("summary"), text("description")) ?? description,
    deprecated: node.field("deprecated").flag() ? "The API marks this as deprecated." : undefined,
  };
}
