import type { SourceNode } from "../source/source-node.js";

/** One kind of message, with the key that lists it. */
export interface Message {
  readonly node: SourceNode;
  readonly key: string | undefined;
}

/** What an application does on a channel, in the same form for both versions. */
export interface Operation {
  readonly node: SourceNode;
  readonly id: string | undefined;
  /** The application that the document describes receives these messages. Otherwise it sends them. */
  readonly receives: boolean;
  readonly channel: SourceNode;
  readonly address: string;
  readonly servers: readonly SourceNode[];
  readonly messages: readonly Message[];
  /** The messages that answer it, if any do. */
  readonly replies: readonly Message[] | undefined;
}

const operationKeys = ["title", "summary", "description", "tags", "security", "traits"];
const channelKeys = ["title", "summary", "description", "tags", "servers", "parameters"];

/** An operation or a message, and its traits. The one whose keys win comes first. */
export function withTraits(node: SourceNode, isOld: boolean): SourceNode[] {
  const traits = node.field("traits").items().toReversed();
  return isOld ? [...traits, node] : [node, ...traits];
}

/** The first of some maps' values for a key. */
export function firstField(layers: readonly SourceNode[], key: string): SourceNode | undefined {
  return layers.map((layer) => layer.field(key)).find(({ present }) => present);
}

/** The operations of version 2, which names them for what the other side does: it publishes what this one receives. */
export function operationsOf2(root: SourceNode): Operation[] {
  const channels = root.field("channels").members();
  if (channels.length === 0) return libraryOf(root);
  return channels.flatMap((channel) => {
    channel.dropOthers([...channelKeys, "publish", "subscribe"], "a channel");
    const names = channel
      .field("servers")
      .items()
      .map((name) => name.text());
    const servers = serversOf(root, names);
    const nodes = channel
      .members()
      .filter(({ key, present }) => present && /^(?:publish|subscribe)$/.test(key));
    return nodes.map((node) => {
      node.dropOthers([...operationKeys, "operationId", "message"], "an operation");
      const message = node.field("message");
      const listed = message.field("oneOf").present ? message.field("oneOf").items() : [message];
      return {
        node,
        id: firstField(withTraits(node, true), "operationId")?.text(),
        receives: node.key === "publish",
        channel,
        address: channel.key,
        servers,
        messages: listed.filter(({ present }) => present).map(referred),
        replies: undefined,
      };
    });
  });
}

/** The operations of version 3. A channel that none of them uses counts as one that the application sends on. */
export function operationsOf3(root: SourceNode): Operation[] {
  const used = new Set<SourceNode>();
  const on = (channel: SourceNode): Pick<Operation, "channel" | "address" | "servers"> => {
    used.add(channel.resolved);
    channel.dropOthers([...channelKeys, "address", "messages"], "a channel");
    const servers = channel.field("servers").items();
    return {
      channel,
      address: channel.field("address").text() ?? referred(channel).key ?? channel.key,
      servers: servers.length > 0 ? servers : serversOf(root),
    };
  };
  const operations = root
    .field("operations")
    .members()
    .map((node): Operation => {
      node.dropOthers([...operationKeys, "action", "channel", "messages", "reply"], "an operation");
      const [action, channel, reply] = [node.field("action"), node.field("channel"), node.field("reply")];
      if (!node.resolved.isReference && !/^(?:send|receive)$/.test(action.text() ?? "")) {
        node.findings.refuse(
          "An operation's `action` is neither send nor receive.",
          "Write one of them.",
          action.place(),
        );
      }
      reply.dropOthers(["channel", "messages"], "a reply");
      const replyChannel = reply.field("channel").present ? reply.field("channel") : channel;
      if (reply.present) used.add(replyChannel.resolved);
      return {
        ...on(channel),
        node,
        id: node.key,
        receives: action.text() === "receive",
        messages: messagesOf(node, channel),
        replies: reply.present ? messagesOf(reply, replyChannel) : undefined,
      };
    });
  const channels = root.field("channels").members();
  const idle = channels.filter((channel) => !used.has(channel.resolved));
  if (operations.length + channels.length === 0) return libraryOf(root);
  return [
    ...operations,
    ...idle.map((node) => ({
      ...on(node),
      node,
      id: node.key,
      receives: false,
      messages: listedIn(node),
      replies: undefined,
    })),
  ];
}

/** A document without channels is a library of messages. Each is an event of its own. */
function libraryOf(root: SourceNode): Operation[] {
  return listedIn(root.field("components")).map((message) => ({
    node: message.node,
    id: message.key,
    receives: false,
    channel: root.field("channels"),
    address: "",
    servers: [],
    messages: [message],
    replies: undefined,
  }));
}

/** The servers with these names, or all. A map that could not be read stands for its servers, whose security is unknown. */
function serversOf(root: SourceNode, names: readonly (string | undefined)[] = []): SourceNode[] {
  const servers = root.field("servers");
  if (servers.resolved.isReference) return [servers];
  return servers.members().filter(({ key }) => names.length === 0 || names.includes(key));
}

function messagesOf(owner: SourceNode, channel: SourceNode): Message[] {
  const own = owner.field("messages");
  return own.present ? own.items().map(referred) : listedIn(channel);
}

function listedIn(owner: SourceNode): Message[] {
  return owner
    .field("messages")
    .members()
    .map((node) => ({ node, key: node.key }));
}

function referred(node: SourceNode): Message {
  return { node, key: (node.isReference && node.resolved !== node && node.resolved.key) || undefined };
}
