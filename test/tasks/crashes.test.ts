import { processPlugin } from "hookspec/node";
import { sandboxedPlugin } from "hookspec/sandbox";
import { expect, it } from "vitest";
import { probeHost, probeProject } from "../guests/probe.js";
import { program } from "../guests/programs.js";
import { describeStores, eventually } from "../support/stores.js";
import { pack } from "hookspec";

/** An ordinary delivery outlasts the poisonous one's wait, so they are under way together if they begin together. */
const handler = (crash) => `"probe.delivered": async ({ text }) => {
  await new Promise((resolve) => setTimeout(resolve, text === "poison" ? 100 : 200));
  if (text === "poison") ${crash};
}`;

probeProject.write({
  "poison.js": `export default { id: "guest", version: "1.0.0", hooks: { ${handler("for (const all = []; ; ) all.push(new Array(100000).fill(0))")} } };`,
});
const { bytes } = await pack({ entry: "poison.js", cwd: probeProject.root });

const guests = [
  ["a process, across tenants", () => processPlugin(program(handler("process.exit(3)")).options), "abcde"],
  ["an instance of the sandbox", () => sandboxedPlugin(bytes, { limits: { cpuMs: 30_000 } }), "aaaaa"],
];

describeStores("a delivery that ends its guest", (place) => {
  it.each(guests)("fails alone, and costs those beside it no attempt: %s", async (_, start, tenants) => {
    const tasks = { attempts: 2, retryDelay: 1 };
    const host = await probeHost([await start()], { store: await (await place()).open(), tasks });
    const all = [...new Set(tenants)];
    for (const tenant of all) await host.plugins.list({ tenant });
    const deliver = (tenant, index) =>
      host.invoke("probe.delivered", { text: index ? "plain" : "poison" }, { tenant });
    await Promise.all(Array.from(tenants, deliver));

    const outcomes = async () =>
      (await Promise.all(all.map((tenant) => host.tasks.runs({ tenant }))))
        .flat()
        .map(({ data, status, attempts }) => `${data.text} ${status} ${attempts}`)
        .toSorted();
    await eventually(async () => expect(await outcomes()).toContain("poison failed 2"));
    await eventually(async () =>
      expect(await outcomes()).toEqual([...Array(4).fill("plain succeeded 1"), "poison failed 2"]),
    );
    const lost = new Set(host.logs.flatMap(({ level, run }) => (level === "warn" && run) || []));
    expect(lost.size).toBeGreaterThan(1);
  });
});
