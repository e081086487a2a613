import { createTools } from "hookspec/tools";
import { expect, it, vi } from "vitest";
import { liveHost } from "../transports/support/live-host.js";
import { guest, member } from "../transports/support/notes-host.js";

const host = await liveHost();
const tools = await createTools(host, { caller: member, tenant: "acme", metadata: { chat: "c1" } });

it("gives only the tools that the caller may use, in either spelling", async () => {
  const calls = async (options) =>
    Object.keys(await createTools(host, { caller: guest, ...options })).filter((name) =>
      name.startsWith("notes"),
    );
  expect(await calls({})).toEqual(["notes_echo"]);
  expect(await calls({ names: "canonical" })).toEqual(["notes.echo"]);
  expect(tools).not.toHaveProperty("notes_hidden");
  expect(tools.note_title).toMatchObject({ hook: "note:title", description: "Change a title." });
});

it("runs a tool as the caller, in the tenant", async () => {
  expect(await tools.notes_context.execute({})).toMatchObject({
    caller: "member",
    tenant: { id: "acme" },
    metadata: { chat: "c1" },
  });
  expect(await tools.notes_count.execute({ input: "é💩" })).toBe(2);
  const elsewhere = await createTools(host, { caller: guest, tenant: "globex" });
  await expect(elsewhere.notes_echo.execute({ text: "" })).rejects.toMatchObject({
    code: "PermissionDenied",
  });
});

it("refuses bad arguments, in its schema and when run without it", async () => {
  const { validate } = tools.notes_count.inputSchema["~standard"];
  expect(validate({ input: "a" })).toEqual({ value: { input: "a" } });
  expect(validate({ input: 5 })).toEqual({ issues: [{ message: "must be a string", path: ["input"] }] });
  expect(validate(null)).toEqual({ issues: [{ message: "must be an object", path: [] }] });
  for (const args of [{ input: 5 }, null])
    await expect(tools.notes_count.execute(args)).rejects.toMatchObject({ code: "InvalidParams" });
});

it("gives a new JSON Schema each time, so that a library may change it", () => {
  const { input } = tools.notes_echo.inputSchema["~standard"].jsonSchema;
  input({ target: "draft-07" }).properties.text.type = "number";
  expect(input({ target: "draft-2020-12" })).toMatchObject({ properties: { text: { type: "string" } } });
});

it("cancels a run", async () => {
  const controller = new AbortController();
  const run = tools.notes_wait.execute({ text: "for it" }, { abortSignal: controller.signal });
  await vi.waitFor(async () => expect(await tools.notes_journal.execute({})).toContain("waiting for it"));
  controller.abort();
  await expect(run).rejects.toMatchObject({ code: "Aborted" });
});

it.each([
  [undefined, "is not a caller"],
  [{ tenant: "acme" }, "is not a caller"],
  [{ caller: member, tenantId: "acme" }, "no option tenantId"],
  [{ caller: member, names: "snake" }, "canonical"],
])("refuses the options %j, and never acts as the host", async (options, words) => {
  await expect(createTools(host, options)).rejects.toThrow(words);
});
