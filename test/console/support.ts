import { createConsoleHandler } from "hookspec/console";

export const secretKeys = [Buffer.alloc(32, 7).toString("base64")];

/** The cookie `admin` lists the sender's tenants. */
export const authorize = ({ headers }) =>
  /admin=([^;]*)/
    .exec(headers.get("cookie") ?? "")?.[1]
    .split(",")
    .map(decodeURIComponent);

/** A console on a host, and its API as the administrator of one tenant calls it. A refusal throws, with its status. */
export function consoleOf(host, options = {}) {
  const handler = createConsoleHandler(host, { authorize, ...options });
  function as(own: string, tenant = own) {
    async function send(name, query, body?, type?) {
      const url = `http://localhost/admin/api/${name}?${new URLSearchParams({ tenant, ...query }).toString()}`;
      const headers = { cookie: `admin=${encodeURIComponent(own)}`, ...(type && { "content-type": type }) };
      const response = await handler(new Request(url, { headers, ...(type && { method: "POST", body }) }));
      const answer = await response.json();
      if (response.ok) return answer;
      throw Object.assign(new Error(answer.error.message), answer.error, { status: response.status });
    }
    const get = (name, query = {}) => send(name, query);
    const post = (name, input) => send(name, {}, JSON.stringify(input), "application/json");
    const sendFile = (name, file, query = {}) => send(name, query, file, "application/octet-stream");
    return {
      get,
      post,
      sendFile,
      plugin: async (id) => (await get("plugins.list")).find((each) => each.id === id),
      enable: async (id) =>
        post("plugins.enable", { id, consent: (await get("plugins.review", { id })).consent }),
      async upload(file) {
        const { consent } = await sendFile("uploads.review", file);
        return (await sendFile("uploads.install", file, { consent })).id;
      },
    };
  }
  return { handler, as };
}
