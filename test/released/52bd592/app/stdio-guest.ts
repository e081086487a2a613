// A guest that speaks protocol 1 as its page describes it, with no code of hookspec's.
import { createInterface } from "node:readline";

interface Message {
  type: string;
  id: number;
  key: number;
  request: number;
  input: { url: string };
  context: { tenant: { id: string } };
  value?: unknown;
  result?: unknown;
  error?: unknown;
}

const manifest = {
  id: "stamp",
  version: "1.2.0",
  capabilities: ["read", "edit"],
  calls: ["note.get"],
  allowedHosts: ["127.0.0.1"],
  settings: { mark: { type: "string", default: "!" } },
  storage: { links: { indexes: ["rank"] } },
  handlers: [{ hook: "context.try" }, { hook: "note.mayDelete", priority: 5 }, { hook: "cron" }],
};

const send = (type: string, id: number, fields: object) =>
  console.log(JSON.stringify({ hookspec: 1, type, id, ...fields }));

const pending = new Map<number, { settle(answer: Message): void; update?: (value: never) => unknown }>();
let lastId = 0;

async function tryContext({ id: parent, input, context }: Message) {
  const ask = <Result>(type: string, fields: object, update = (value: never): unknown => value) =>
    new Promise<Result>((resolve, reject) => {
      const settle = ({ result, error }: Message) => (error ? reject(error) : resolve(result as Result));
      pending.set(++lastId, { settle, update });
      send(type, lastId, { parent, ...fields });
    });
  const ctx = <Result>(method: string, fields = {}, update?: (value: never) => unknown) =>
    ask<Result>("ctx", { method, ...fields }, update);
  const [a, mark, links] = [{ key: "a" }, { key: "mark" }, { collection: "links" }];
  const link = { ...links, key: "l2" };
  type Items = { items: { id: string }[] };
  type Names = { name: string }[];

  send("log", 0, { parent, level: "info", message: "Trying.", fields: { step: 1 } });
  await ctx("kv.set", { ...a, value: 1 });
  await ctx("settings.set", { ...mark, value: "?" });
  for (const rank of [2, 10]) await ctx("storage.put", { ...links, key: `l${rank}`, value: { rank } });
  await ctx("cron.schedule", { name: "yearly", schedule: "0 0 1 1 *" });
  const request = { url: input.url, method: "POST", headers: [["accept", "*/*"]], body: btoa("ping") };
  const response = await ctx<{ status: number; body: string }>("http.fetch", { request });
  return {
    tenant: context.tenant.id,
    kv: [
      await ctx("kv.update", a, (count: number) => count + 1),
      await ctx("kv.get", a),
      await ctx("kv.list", { prefix: "a" }),
      (await ctx<Items>("kv.page", { prefix: "a" })).items,
      await ctx("kv.delete", a),
    ],
    settings: [
      await ctx("settings.update", mark, (text: string) => `${text}?`),
      await ctx("settings.get", mark),
      await ctx("settings.list", { prefix: "m" }),
      await ctx("settings.delete", mark),
    ],
    storage: [
      await ctx("storage.update", link, () => ({ rank: 3 })),
      await ctx("storage.get", link),
      (await ctx<Items>("storage.query", { ...links, orderBy: { rank: "desc" } })).items.map(({ id }) => id),
      await ctx("storage.count", { ...links, where: { rank: 3 } }),
      await ctx("storage.delete", link),
    ],
    cron: [
      (await ctx<Names>("cron.list")).map(({ name }) => name),
      await ctx("cron.cancel", { name: "yearly" }),
    ],
    http: [response.status, atob(response.body)],
    note: await ask("invoke", { name: "note.get", params: { id: "a" } }),
    hooks: (await ask<Names>("list", {})).map(({ name }) => name),
  };
}

async function resultOf(message: Message) {
  if (message.type === "manifest") return manifest;
  if (message.type === "update") return pending.get(message.request)?.update?.(message.value as never);
  if (message.type !== "handle") throw { code: "HandlerError", message: `${message.type} is not known.` };
  return message.key === 0 ? tryContext(message) : (message.input as unknown) !== "home";
}

for await (const line of createInterface(process.stdin)) {
  const message = JSON.parse(line) as Message;
  if (message.type === "close") process.exit();
  if (message.type === "answer") pending.get(message.id)?.settle(message);
  else if (message.type !== "cancel")
    resultOf(message).then(
      (result) => send("answer", message.id, { result }),
      (error: unknown) => send("answer", message.id, { error }),
    );
}
