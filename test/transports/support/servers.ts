import { once } from "node:events";
import { createServer, request, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { afterAll } from "vitest";
import { guest, member } from "./notes-host.js";

const servers: Server[] = [];
afterAll(() => {
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

/** Serves on a free loopback port until the test file ends, and gives the URL. */
export async function serve(listener): Promise<string> {
  const server = typeof listener === "function" ? createServer(listener) : listener;
  servers.push(server);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** A caller's token is its id. */
export const authenticate = (request: Request) =>
  [member, guest].find(({ id }) => request.headers.get("authorization") === `Bearer ${id}`);

/** The headers of a JSON request by `member` in `acme`. */
export const asMember = {
  authorization: "Bearer member",
  "x-tenant-id": "acme",
  "content-type": "application/json",
};

/** Posts with exactly these headers, where `fetch` would add some and refuse others. */
export async function rawPost(url: string, headers, body = "") {
  const [response] = await once(request(url, { method: "POST", headers }).end(body), "response");
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

/** JSON text of arrays nested so deep. */
export const nested = (levels: number) => "[".repeat(levels) + "]".repeat(levels);
