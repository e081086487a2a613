import type { Permissions, Requirement } from "../../../../runtime/contract/catalog/kinds.js";
import type { DraftHook } from "../draft.js";
import { camelCase, mendedName } from "../names.js";
import { anyOf, hookExample, type Payload } from "../payload.js";
import { joinedText, resourceOf } from "../prose.js";
import type { Security } from "../security.js";
import type { Selection } from "../selection.js";
import type { SourceNode } from "../source/source-node.js";
import { headersOf, payloadOf, type Reading, withParameters } from "./messages.js";
import { firstField, type Message, type Operation, withTraits } from "./operations.js";

/** What is needed to make hooks of operations. */
export interface Drafting extends Reading {
  readonly security: Security;
  readonly selection: Selection;
}

/**
 * The hooks of an operation. One with a reply is a call. Any other is an action, or an action for each of its
 * messages if it has several and they have names, so that a handler gets just the event that it asks for.
 */
export function hooksOf(operation: Operation, drafting: Drafting): DraftHook[] {
  const { id, address, receives, messages, replies } = operation;
  const { selection, isOld } = drafting;
  const layers = withTraits(operation.node, isOld);
  const fallback = camelCase(`${receives ? "receive" : "send"} ${address.replace(/\{[^}]*\}/g, " ")}`);
  const names = messages.map(({ node, key }) => {
    const own = withTraits(node, isOld);
    return firstField(own, "messageId")?.text() ?? key ?? firstField(own, "name")?.text();
  });
  const isSplit = !replies && messages.length > 1 && names.every(Boolean);

  return (isSplit ? messages.map((each) => [each]) : [messages]).flatMap((group, index): DraftHook[] => {
    const own = group.length === 1 ? withTraits((group[0] as Message).node, isOld) : [];
    const given = isSplit ? `${mendedName(id ?? fallback)}.${camelCase(names[index] as string)}` : id;
    const tags = [layers, own, [operation.channel]].flatMap(tagsOf);
    const area = tags[0] ?? resourceOf(address, /[./]/) ?? "events";
    if (!selection.takes(given ?? fallback, id, isSplit ? names[index] : undefined, area, ...tags)) return [];

    const input = withParameters(eitherOf(group, drafting), operation.channel, drafting);
    const output = replies && eitherOf(replies, drafting);
    for (const { node } of [...(group.length > 1 ? group : []), ...(replies ?? [])]) {
      firstField(withTraits(node, isOld), "headers")?.lose(
        "the `headers` of a reply, or of one of a hook's several messages",
        "A hook has one `metadata`, which goes with its input.",
      );
    }
    const texts = (isSplit ? [own, layers] : [layers, own]).concat([[operation.channel]]).map(textOf);
    return [
      {
        kind: replies ? "call" : "action",
        noun: "operation",
        given,
        fallback,
        at: operation.node,
        area,
        description:
          texts.find(Boolean) ?? `A message that the application ${receives ? "receives" : "sends"}.`,
        deprecated: firstField(own, "deprecated")?.flag() ? "The API marks this as deprecated." : undefined,
        channel: address || undefined,
        permissions: permissionsOf(operation, layers, drafting.security),
        metadata: group.length === 1 ? headersOf(group[0] as Message, drafting) : undefined,
        input: input.schema,
        output: output?.schema,
        example: hookExample(input, output),
      },
    ];
  });
}

function eitherOf(messages: readonly Message[], reading: Reading): Payload {
  const payloads = messages.map((message) => payloadOf(message, reading));
  return {
    schema: anyOf(payloads.map(({ schema }) => schema)),
    example: payloads.find(({ example }) => example)?.example,
  };
}

/** The scopes bind the other side: whoever sends what the application receives, or receives what it sends. */
function permissionsOf(
  { node, servers, receives, replies }: Operation,
  layers: readonly SourceNode[],
  security: Security,
): Partial<Permissions> | undefined {
  const all: Requirement[] = [
    security.requirement(firstField(layers, "security") ?? node.field("security"), layers),
    ...servers.map((server) => security.requirement(server.field("security"), [server])),
  ];
  if (all.includes("host")) return { invoke: "host", handle: "host" };
  const scopes = [...new Set(all.flat())];
  if (!receives && replies) return { invoke: "host", handle: scopes };
  return scopes.length === 0 ? undefined : { [receives ? "invoke" : "handle"]: scopes };
}

function tagsOf(layers: readonly SourceNode[]): string[] {
  return (firstField(layers, "tags")?.items() ?? []).flatMap((tag) => tag.field("name").text() ?? []);
}

function textOf(layers: readonly SourceNode[]): string | undefined {
  const text = (key: string): string | undefined => firstField(layers, key)?.text();
  return joinedText(text("summary") ?? text("title"), text("description"));
}
