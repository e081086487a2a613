import { expect, it } from "vitest";
import { backgroundSpec } from "../support/background.js";
import { generatedProject } from "../support/project.js";

it("types a schedule's data by its hook", async () => {
  const project = await generatedProject(backgroundSpec, { outputs: ["code"] });
  project.write({
    "plugin.ts": `import type { Context } from "./generated/server.js";
      export async function use({ cron }: Context, schedule: string) {
        await cron.schedule("a", { schedule });
        await cron.schedule("a", { schedule, data: [1] });
        await cron.schedule("a", { schedule, hook: "report.send", data: { to: "ops" } });
        // @ts-expect-error
        await cron.schedule("a", { schedule, hook: "report.send", data: { to: 1 } });
        // @ts-expect-error
        await cron.schedule("a", { schedule, hook: "report.send" });
        // @ts-expect-error
        await cron.schedule("a", { schedule, hook: "order.paid", data: { orderId: "1" } });
      }`,
  });
  expect(await project.tsc()).toEqual([]);
});
