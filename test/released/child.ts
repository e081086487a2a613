import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

/** Starts Node in a project, for a test that talks to it while it runs. It ends with the test. */
export function startNode(project, args) {
  const child = spawn(process.execPath, args, { cwd: project.root });
  const closed = once(child, "close");
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  let stderr = "";
  child.stderr.on("data", (chunk) => (stderr += chunk));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();

  /** The next JSON value on its standard output, on one line or indented over several. */
  async function nextJson() {
    let text = "";
    for (;;) {
      const { done, value } = await lines.next();
      if (done) throw new Error(`The process ended early: ${text}${stderr}`);
      text += value;
      if (/^(\{.*)?\}$/.test(value)) return JSON.parse(text);
    }
  }

  const send = (message) => child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
  return {
    nextJson,
    /** Speaks MCP to it: lists the tools, calls one, and hangs up. */
    async callTool(name, input) {
      const ask = async (method, params) => (send({ id: method, method, params }), (await nextJson()).result);
      const clientInfo = { name: "test", version: "1.0.0" };
      await ask("initialize", { protocolVersion: "2025-11-25", capabilities: {}, clientInfo });
      send({ method: "notifications/initialized" });
      const { tools } = await ask("tools/list", {});
      const { structuredContent } = await ask("tools/call", { name, arguments: input });
      child.stdin.end();
      const [code] = await closed;
      return { tools: tools.map((tool) => tool.name), result: structuredContent, code };
    },
  };
}
