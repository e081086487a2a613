import { definePlugin } from "../../generated/server.js";

export const housekeeping = definePlugin({
  id: "housekeeping",
  version: "1.0.0",
  name: "Housekeeping",
  description: "Counts open TODOs on a schedule, for a health check and the todos command.",
  capabilities: ["hooks:consume", "docs:read"],
  calls: ["docs.search"],
  hooks: {
    "plugin:activate": (_, ctx) => ctx.cron.schedule("count-todos", { schedule: "* * * * *" }),
    async cron(_, ctx) {
      const { matches } = await ctx.client.docs.search({
        resource_id: "site",
        query: "TODO",
        case_sensitive: true,
      });
      await ctx.kv.set("todos", matches.length);
    },
    dvp_register_health_checks: () => [{ checkId: "todos", name: "Open TODOs", intervalMs: 5000 }],
    async dvp_execute_health_check(_, ctx) {
      const todos = await ctx.kv.get<number>("todos");
      if (todos === undefined) return { status: "unknown", message: "not counted yet" };
      return { status: todos === 0 ? "healthy" : "degraded", message: `${todos} open` };
    },
    async dvp_command_failed({ command }, ctx) {
      return command.type === "todos"
        ? `Open TODOs: ${(await ctx.kv.get<number>("todos")) ?? "not counted yet"}.`
        : null;
    },
  },
});
