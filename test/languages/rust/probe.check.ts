import { processPlugin } from "hookspec/node";
import { beforeAll, expect, it, vi } from "vitest";
import { guestBehaviours } from "../../guests/behaviours.js";
import { probeCatalog, probeHost } from "../../guests/probe.js";
import { buildTime, builtPackage, cargo, describeWithCargo, fixture, programAt } from "./cargo.js";

describeWithCargo("the Rust SDK", () => {
  let project;
  beforeAll(async () => {
    project = await builtPackage("probe", probeCatalog, { "src/tests.rs": fixture("probe_tests.rs") });
  }, buildTime);
  const probe = () => processPlugin({ command: programAt("probe") });

  guestBehaviours("in Rust", probe);

  it("is started again when no worker is left to run its handlers", async () => {
    const options = { command: programAt("probe"), env: { TOKIO_WORKER_THREADS: "1" }, startTimeout: 4000 };
    const host = await probeHost([await processPlugin(options)]);
    const may = (text, signal?) => host.invoke("probe.may", { text }, { signal }).catch(({ code }) => code);
    const caller = new AbortController();
    const blocked = may("block", caller.signal);
    await vi.waitFor(() => expect(host.logs.at(-1).message).toBe("Blocking."), 45_000);
    caller.abort();
    expect(await blocked).toBe("Aborted");
    await vi.waitFor(async () => expect(await may("please")).toEqual({ allow: true }), 45_000);
  });

  it("has a context for unit tests, which agrees with a host", async () => {
    const host = await probeHost([await probe()]);
    const env = { HOST_STATE: JSON.stringify(await host.invoke("probe.state")) };
    expect(await cargo("test --quiet --bin probe", project.root, { env })).toContain("5 passed; 0 failed");
  });
});
