// Keeps a server busy from a process of its own, and reports the microseconds per request. It writes prepared
// bytes to plain sockets, so that the server is the slower side.
import { connect } from "node:net";

const [port, request, expected] = process.argv.slice(2) as [string, string, string];
const connections = 32;

async function drive(requests: number): Promise<number> {
  let left = requests;
  const start = performance.now();
  const keepAsking = () =>
    new Promise<void>((resolve, reject) => {
      const socket = connect(Number(port), "127.0.0.1").setNoDelay().setEncoding("latin1");
      const ask = () => (left-- > 0 ? socket.write(request) : socket.end(resolve));
      let answer = "";
      socket.on("connect", ask).on("error", reject);
      socket.setTimeout(30_000, () => socket.destroy(new Error(`The answer stopped at: ${answer}`)));
      socket.on("data", (chunk: string) => {
        answer += chunk;
        if (!answer.endsWith("}")) return;
        if (!answer.startsWith("HTTP/1.1 200") || !answer.endsWith(expected))
          socket.destroy(new Error(answer));
        answer = "";
        ask();
      });
    });
  await Promise.all(Array.from({ length: connections }, keepAsking));
  return ((performance.now() - start) * 1000) / requests;
}

await drive(10_000);
process.send!(await drive(20_000), () => process.exit());
