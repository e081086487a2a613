import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { processPlugin } from "hookspec/node";
import { describe, expect, it, vi } from "vitest";
import { probeHost, probeProject as project } from "./probe.js";
import { isRunning, program } from "./programs.js";

const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 20 });

const crashing = `"probe.may": ({ text }) => text === "crash" ? process.exit(3) : text === "wait" ? new Promise(() => {}) : true`;

describe("processPlugin refuses", () => {
  it.each([
    [{ command: "no-such-python" }, "could not be started: no-such-python was not found."],
    [{ command: process.execPath, cwd: project.path("nowhere") }, "nowhere, does not exist."],
    [{ command: process.execPath, cwd: project.path("probe.ts") }, "is not a folder."],
    [{ command: process.execPath, args: ["\0"] }, "could not be started"],
    [
      { command: process.execPath, args: ["-e", "throw Error('No module')"] },
      /exited with code 1\. Its last output:.*No module/s,
    ],
    [
      { command: process.execPath, args: ["-e", "setInterval(() => {}, 1e3)"], startTimeout: 100 },
      "sent no manifest within 100 ms",
    ],
    [program("", "remote: false").options, "has the unknown key remote"],
  ])("a program that does not start: %#", async (options, message) => {
    const refusal = processPlugin(options);
    await expect(refusal).rejects.toThrow(message);
    await expect(refusal).rejects.toMatchObject({ code: "InvalidPlugin" });
  });

  it("wrong options", async () => {
    await expect(processPlugin("python3 tidy.py")).rejects.toThrow("takes { command, args? }");
    await expect(processPlugin({ command: "python3", argv: [] })).rejects.toThrow("There is no option argv");
  });
});

describe("a program", () => {
  it("that was built for another catalog is refused and stopped, and its gate stays closed", async () => {
    const builtFor = { name: "probe", version: "2.0.0", fingerprints: { "probe.may": "gate:other" } };
    const { options, pid } = program(crashing, `builtFor: ${JSON.stringify(builtFor)}`);
    const host = await probeHost([await processPlugin(options)], { onInvalidPlugin: "skip" });
    expect(host.logs[0].message).toMatch(/probe\.may, which differs between .*2\.0\.0.*1\.0\.0/);
    expect(isRunning(pid())).toBe(false);
    await expect(host.invoke("probe.may", { text: "" })).rejects.toMatchObject({ code: "PluginUnavailable" });
  });

  it("may print, and its output goes to the log", async () => {
    const noisy = `"probe.shout": ({ text }) => (console.error("to stderr"), process.stdout.write("a line\\nhalf a line"), text)`;
    const { options } = program(noisy, "", "console.log(process.env.GREETING, process.env.HOME)");
    const host = await probeHost([
      await processPlugin({ ...options, env: { GREETING: "hello", HOME: undefined } }),
    ]);
    expect(await host.invoke("probe.shout", { text: "x".repeat(300_000) })).toHaveLength(300_000);
    const lines = () =>
      host.logs.map(({ plugin, stream, message }) => [plugin, " ", stream, ": ", message].join("")).sort();
    await eventually(() =>
      expect(lines()).toEqual([
        "guest stderr: to stderr",
        ...["a line", "half a line", "hello undefined"].map((line) => `guest stdout: ${line}`),
      ]),
    );
  });

  it("fails only the run whose result is too large", async () => {
    const { options } = program(`"probe.shout": ({ text }) => "é".repeat(Number(text))`);
    const host = await probeHost([await processPlugin({ ...options, maxMessageBytes: 1000 })]);
    await expect(host.invoke("probe.shout", { text: "1000000" })).rejects.toMatchObject({
      code: "LimitExceeded",
    });
    expect(await host.invoke("probe.shout", { text: "2" })).toBe("éé");
  });

  it("that crashes fails what is pending, keeps its gate closed, and is started again with back-off", async () => {
    const { options } = program(crashing, "", `if (fs.existsSync("broken")) process.exit(4);`);
    const host = await probeHost([await processPlugin(options)]);
    const may = (text) => host.invoke("probe.may", { text }).catch(({ code }) => code);
    const first = await host.invoke("probe.count");
    project.write({ broken: "" });
    expect(await Promise.all([may("wait"), may("crash")])).toEqual([
      "PluginUnavailable",
      "PluginUnavailable",
    ]);
    expect(await may("please")).toBe("PluginUnavailable");
    expect(await host.health()).toMatchObject({
      status: "degraded",
      checks: [{ checkId: "hookspec:process" }],
    });
    const restarts = () =>
      host.logs.map(({ message }) => /code (\d).* in (\d+) ms/s.exec(message)?.slice(1).join());
    await eventually(() => expect(restarts().slice(0, 3)).toEqual(["3,100", "4,200", "4,400"]));
    project.remove("broken");
    await eventually(async () => expect(await may("please")).toEqual({ allow: true }));
    expect(await host.invoke("probe.count")).not.toBe(first);
    expect((await host.health()).status).toBe("healthy");
  });

  it("that has crashed once serves the next dispatch, which waits for it", async () => {
    const host = await probeHost([await processPlugin(program(crashing).options)]);
    await host.invoke("probe.may", { text: "crash" }, { tenant: "acme" }).catch(() => {});
    expect(await host.invoke("probe.may", { text: "" }, { tenant: "globex" })).toEqual({ allow: true });
  });

  it.skipIf(process.platform === "win32")(
    "cannot be started while the host is out of files, and the host lives",
    async () => {
      const script = `import { closeSync, openSync } from "node:fs";
      import { processPlugin } from "hookspec/node";
      const start = () => processPlugin(${JSON.stringify(program().options)});
      const held = [];
      try { for (;;) held.push(openSync("/dev/null")); } catch {}
      const refusal = await start().catch((error) => error);
      held.forEach((file) => closeSync(file));
      console.log(refusal.code, refusal.message, (await start()).id);`;
      project.write({ "few-files.js": script });
      const command = ["-c", 'ulimit -n 200; exec "$0" few-files.js', process.execPath];
      const { stdout } = await promisify(execFile)("sh", command, { cwd: project.root });
      expect(stdout).toMatch(/^InvalidPlugin .* too many files are open \(EMFILE\)\. guest\n$/);
    },
  );

  it("stays down if it comes back with other handlers", async () => {
    const { options } = program(crashing, `description: fs.existsSync("changed") ? "New." : undefined`);
    const host = await probeHost([await processPlugin(options)]);
    project.write({ changed: "" });
    await host.invoke("probe.may", { text: "crash" }).catch(() => {});
    await eventually(() =>
      expect(host.logs.at(-1).message).toContain("has changed. Call processPlugin again"),
    );
    await expect(host.invoke("probe.may", { text: "" })).rejects.toMatchObject({ code: "PluginUnavailable" });
    await host.plugins.replace(await processPlugin(options));
    expect(await host.invoke("probe.may", { text: "" })).toEqual({ allow: true });
  });

  it("that is stuck is killed and started again", async () => {
    const block = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000)";
    const { options } = program(`"probe.may": { timeout: 50, handler: () => ${block} }`);
    const host = await probeHost([await processPlugin({ ...options, startTimeout: 4000 })]);
    const first = await host.invoke("probe.count");
    await expect(host.invoke("probe.may", { text: "" })).rejects.toMatchObject({ code: "HandlerTimeout" });
    await eventually(async () => expect(await host.invoke("probe.count")).not.toBe(first));
    expect(isRunning(first)).toBe(false);
  });

  it("runs its teardown when the host closes, leaves no process behind, and serves the next host", async () => {
    const child = `"probe.length": () => spawn(process.execPath, ["-e", "setTimeout(() => {}, 6e4)"], { stdio: "inherit" }).pid`;
    const { options, pid } = program(child, `teardown: () => fs.writeFileSync("torn-down", "")`);
    const plugin = await processPlugin(options);
    const host = await probeHost([plugin]);
    const grandchild = await host.invoke("probe.length", { text: "" });
    await host.close();
    expect([project.exists("torn-down"), isRunning(pid())]).toEqual([true, false]);
    await eventually(() => expect(isRunning(grandchild)).toBe(false));
    expect(await (await probeHost([plugin])).invoke("probe.count")).toBe(pid());
  });

  it("that will not end is killed", async () => {
    const stubborn = `process.on("SIGTERM", () => {}); setTimeout(() => {}, 6e4);`;
    const { options, pid } = program("", "teardown: () => new Promise(() => {})", stubborn);
    await (await probeHost([await processPlugin(options)])).close();
    expect(isRunning(pid())).toBe(false);
  });

  it("does not keep alive a host that is never closed, nor outlive it", async () => {
    const { options, pid } = program(
      "",
      "teardown: () => new Promise(() => {})",
      "setTimeout(() => {}, 6e4);",
    );
    const script = `import { processPlugin } from "hookspec/node";
      console.log((await processPlugin(${JSON.stringify(options)})).id);`;
    expect(await project.node(["--input-type=module", "-e", script])).toMatchObject({
      code: 0,
      stdout: "guest\n",
    });
    await eventually(() => expect(isRunning(pid())).toBe(false));
  });
});
