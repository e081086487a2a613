import { processPlugin } from "hookspec/node";
import { beforeAll, expect, it } from "vitest";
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

  it("has a context for unit tests, which agrees with a host", async () => {
    const host = await probeHost([await probe()]);
    const env = { HOST_STATE: JSON.stringify(await host.invoke("probe.state")) };
    expect(await cargo("test --quiet --bin probe", project.root, { env })).toContain("5 passed; 0 failed");
  });
});
