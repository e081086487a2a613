import { processPlugin } from "hookspec/node";
import { expect, it, vi } from "vitest";
import { probeHost, probeProject as project } from "./probe.js";
import { isRunning, program } from "./programs.js";

const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 50 });
const block = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 55_000)";

it.skipIf(process.platform === "win32")(
  "a stuck program does not outlive a host that is killed",
  async () => {
    const { options, pid } = program("", `teardown: () => ${block}`);
    const script = `import { processPlugin } from "hookspec/node";
    await processPlugin(${JSON.stringify(options)});
    process.kill(process.pid, "SIGKILL");`;
    await project.node(["--input-type=module", "-e", script]);
    await eventually(() => expect(isRunning(pid())).toBe(false));
  },
);

it("a program that stops reading gets only so much, and is started again although nothing has timed out", async () => {
  const { options } = program(
    `"probe.may": { timeout: 0, handler: ({ text }) => text !== "block" || ${block} }`,
  );
  const host = await probeHost([await processPlugin({ ...options, startTimeout: 4000 })]);
  const may = (text, tenant) => host.invoke("probe.may", { text }, { tenant }).catch(({ code }) => code);
  const first = await host.invoke("probe.count");
  const text = "x".repeat(2 ** 24);
  const outcomes = await Promise.all([
    may("block", "acme"),
    ...Array.from({ length: 20 }, () => may(text, "acme")),
  ]);
  expect(outcomes.filter((code) => code === "LimitExceeded")).toHaveLength(4);
  expect(await may("please", "globex")).toEqual({ allow: true });
  expect(isRunning(first)).toBe(false);
});
