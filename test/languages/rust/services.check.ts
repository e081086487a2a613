import { processPlugin } from "hookspec/node";
import { beforeAll, expect, it } from "vitest";
import { catalog, handlers } from "../../services/project.js";
import { buildTime, builtPackage, describeWithCargo, programAt } from "./cargo.js";

describeWithCargo("a plugin in Rust", () => {
  let project;
  beforeAll(async () => {
    project = await builtPackage("blog", catalog);
  }, buildTime);

  it.for([
    [["read"], { id: "a", tenant: "acme", caller: "probe" }],
    [[], "probe may not invoke content.get: it lacks read."],
  ])("that holds %j calls a service through its client", async ([args, result]) => {
    const { createHost } = await project.import("generated/server.ts");
    const host = await createHost({
      handlers,
      plugins: [await processPlugin({ command: programAt("blog"), args })],
    });
    expect(await host.invoke("probe", undefined, { tenant: "acme" })).toEqual(result);
    await host.close();
  });
});
