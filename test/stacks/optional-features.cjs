// Copied into a project that `init` has started. Uses each feature that needs a peer or a prebuilt file.
const assert = require("node:assert/strict");
const { createHost } = require("./generated/server.js");

const [name, way] = process.argv.slice(2);
const load = async (entry) => (way === "import" ? import(`${name}/${entry}`) : require(`${name}/${entry}`));

async function main() {
  const host = await createHost({
    handlers: { "posts.get": ({ id }) => ({ id, title: "Hello" }) },
    plugins: [await (await load("sandbox")).sandboxedPlugin("tidy.plugin.json")],
    store: await (await load("sqlite")).sqliteStore(`${process.pid}.db`),
    search: (await load("search")).semanticSearch({ embed: async (texts) => texts.map(() => [1]) }),
    around: (await load("opentelemetry")).tracing(),
  });
  assert.equal(await host.client().post.summarize({ id: "home" }, { plugin: "tidy" }), "Hello (1 words)");

  const admin = (await load("console")).createConsoleHandler(host, { authorize: () => ["default"] });
  assert.match(await (await admin(new Request("http://localhost/"))).text(), /<title>Console/);

  const secret = "s".repeat(32);
  const encoded = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const signed = `${encoded({ alg: "HS256" })}.${encoded({ sub: "me", aud: "app", exp: 2 ** 32, scope: "posts:read" })}`;
  const token = `${signed}.${require("node:crypto").createHmac("sha256", secret).update(signed).digest("base64url")}`;
  const authenticate = (await load("http")).bearerJwt({ secret, audience: "app", calls: ["*"] });
  const mcp = (await load("mcp")).createMcpHandler(host, { authenticate });
  const response = await mcp(
    new Request("http://localhost/", {
      method: "POST",
      headers: {
        authorization: `Bearer ${token}`,
        "content-type": "application/json",
        accept: "application/json, text/event-stream",
      },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/list" }),
    }),
  );
  assert.match(await response.text(), /posts\.get/);
  await host.close();
  console.log("Every feature works.");
}

void main();
