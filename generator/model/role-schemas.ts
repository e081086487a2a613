import type { Role } from "../../runtime/contract/catalog/roles.js";
import type { Schema, SchemaObject } from "./model.js";

type Fields = Readonly<Record<string, Schema>>;

const text = (description: string): SchemaObject => ({ type: "string", description });
const flag = (description: string): SchemaObject => ({ type: "boolean", description });
const duration = (description: string): SchemaObject => ({ type: "number", minimum: 0, description });

function object(mandatory: Fields, optional: Fields = {}): SchemaObject {
  return { type: "object", required: Object.keys(mandatory), properties: { ...mandatory, ...optional } };
}

function status(description: string): SchemaObject {
  return { type: "string", enum: ["healthy", "degraded", "unhealthy", "unknown"], description };
}

const nothing: SchemaObject = { type: "object" };
const plugin = text("The id of the plugin concerned.");
const taskId = text("The task's id, or the schedule's name. It is unique within its plugin.");
const checkId = text("The check's id, unique within its plugin.");
const name = text("A name to show to people.");
const scheduledAt: SchemaObject = { ...text("When the run was due."), format: "date-time" };
const attempt: SchemaObject = { type: "integer", minimum: 1, description: "Which attempt this is, from 1." };
const taskResult = object(
  { success: flag("Whether the task did its work.") },
  {
    data: { description: "Anything that the task wants to report." },
    errorMessage: text("Why it did not succeed."),
    durationMs: duration("How long it took, in milliseconds."),
  },
);

/** What the runtime sends to the hook of each role and expects back, and the description it has by default. */
export const roleSchemas: Readonly<Record<Role, { description: string; input?: Schema; output?: Schema }>> = {
  install: {
    description: "The plugin is being installed in a tenant. A failure blocks that.",
    input: nothing,
  },
  activate: {
    description: "The plugin is being enabled in a tenant. A failure blocks that.",
    input: nothing,
  },
  deactivate: { description: "The plugin is being disabled in a tenant.", input: nothing },
  uninstall: {
    description: "The plugin is being removed from a tenant.",
    input: object({ deleteData: flag("Whether the tenant wants the plugin's data deleted too.") }),
  },
  upgrade: {
    description:
      "A newer version of the plugin is about to run in a tenant. A failure keeps it from running.",
    input: object({ from: text("The version that the tenant's data is from."), to: text("This version.") }),
  },
  cron: {
    description: "One of the plugin's schedules is due.",
    input: object(
      { name: text("The schedule's name."), scheduledAt },
      { data: { description: "The data that the schedule was given." } },
    ),
  },
  listTasks: {
    description: "Asks each plugin for the tasks that it wants run on a schedule.",
    output: object({
      taskId,
      name,
      schedule: object(
        { cron: text("A cron expression.") },
        { timezone: text("An IANA time zone. Default: UTC.") },
      ),
    }),
  },
  runTask: {
    description: "One of the plugin's declared tasks is due.",
    input: object({ taskId, scheduledAt, attempt }),
    output: taskResult,
  },
  taskCompleted: {
    description: "A scheduled task has run.",
    input: object({ plugin, taskId, result: taskResult }),
  },
  taskFailed: {
    description: "A scheduled task has failed. The first handler to answer decides whether it runs again.",
    input: object({ plugin, taskId, attempt, error: text("Why it failed.") }),
    output: object(
      { retry: flag("Whether to run it again.") },
      { delayMs: duration("How long to wait first, in milliseconds.") },
    ),
  },
  listHealthChecks: {
    description: "Asks each plugin for its health checks.",
    output: object({
      checkId,
      name,
      intervalMs: { type: "number", exclusiveMinimum: 0, description: "Milliseconds between runs." },
    }),
  },
  runHealthCheck: {
    description: "One of the plugin's health checks is due.",
    input: object({ checkId }),
    output: object(
      { status: status("What the check found.") },
      {
        message: text("The finding, in words."),
        details: { description: "Anything else that it measured." },
      },
    ),
  },
  healthChanged: {
    description: "A health check's status has changed.",
    input: object({
      plugin,
      checkId,
      previous: status("The status before."),
      current: status("The status now."),
    }),
  },
  healthAnomaly: {
    description: "A health check keeps changing its status, or is slow.",
    input: object({
      plugin,
      checkId,
      kind: { ...text("What is unusual."), enum: ["flapping", "slow"] },
      message: text("The anomaly, in words."),
    }),
  },
};
