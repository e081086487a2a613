import { describe, expect, it } from "vitest";
import { guest, member } from "./notes-host.js";

/** What only some transports can carry. */
type Extra = "addressees" | "options" | "open hooks" | "cancellation" | "other hooks";

const text = 'naïve 日本語 👩‍👩‍👧 \u2028\u0000 "quoted" \\';

/** The same statements for every transport. `connect(caller, tenant)` gives a generated client, and is cached. */
export function describeBehaviours(title: string, connect, lacks: Extra[] = []) {
  const clients = new Map();
  const clientOf = async (caller, tenant?) => {
    const key = `${caller.id} ${tenant}`;
    if (!clients.has(key)) clients.set(key, await connect(caller, tenant));
    return clients.get(key);
  };
  const acme = () => clientOf(member, "acme");
  const carrying = (extra: Extra, declare) => lacks.includes(extra) || declare();

  describe(`over ${title}`, () => {
    it.each([
      ["a call gives its output, with any text intact", "notes.echo", { text }, { text }],
      ["a call needs no input", "notes.ping", undefined, "pong"],
      ["a call takes and gives scalars", "notes.count", "é👩", 2],
      ["a call may give null", "notes.mirror", null, null],
      ["a call may give nothing", "notes.erase", { text }, undefined],
      ["a claim serves its target", "editor.read", { text: "mounted" }, { text: "from the editor" }],
      ["a filter gives the new value", "note:title", text, `«${text}»`],
      ["a cancellable filter goes on", "note:draft", { text: " a " }, { cancelled: false, value: "a" }],
      ["a cancellable filter stops", "note:draft", { text: "spam" }, { cancelled: true, by: "helper" }],
      ["a gate allows", "note:mayPublish", { text }, { allow: true }],
      [
        "a gate denies",
        "note:mayPublish",
        { text: "" },
        { allow: false, reason: "C’est vide.", blockedBy: "helper", details: { min: 1 } },
      ],
      ["a first may answer 0", "note:route", { text: "zero" }, 0],
      ["a first may have no answer", "note:route", { text }, undefined],
      ["a collect gives a list", "note:tags", { text: "α β" }, ["α", "β"]],
      ["a provider gives its output", "note:render", { text }, { text: `<p>${text}</p>` }],
    ])("%s", async (_, name, input, output) => {
      expect(await (await acme()).invoke(name, input)).toEqual(output);
    });

    it.each([
      [
        "InvalidParams",
        "notes.echo",
        { text: 1 },
        { issues: [{ path: "/text", message: expect.any(String) }] },
      ],
      ["UnknownHook", "notes.ecoh", {}, {}],
      ["Rejected", "note:render", { text: "refuse" }, { message: "Trop tôt ⏰" }],
      ["HandlerError", "note:render", { text: "crash" }, { message: expect.not.stringMatching(/\n\s+at /) }],
      [
        "InvalidResult",
        "note:render",
        { text: "garble" },
        { issues: [expect.objectContaining({ path: "/text" })] },
      ],
      ["NotImplemented", "notes.missing", undefined, {}],
      ["TargetNotAvailable", "editor.read", { text: "unmounted" }, {}],
      ["NoProvider", "note:translate", undefined, {}],
      ["TargetTimeout", "editor.stall", { text: "mounted" }, {}],
      ["HandlerTimeout", "note:slow", undefined, {}],
      [
        "LimitExceeded",
        "notes.loop",
        undefined,
        { message: expect.stringContaining("notes.loop → notes.loop") },
      ],
    ])("fails with %s", async (code, name, input, more) => {
      const failure = { name: "HookError", code, hook: name, ...more };
      await expect((await acme()).invoke(name, input)).rejects.toMatchObject(failure);
    });

    it("runs an action's handlers before it answers, in that tenant alone", async () => {
      expect(await (await acme()).note.saved({ text: title })).toBeUndefined();
      expect(await (await acme()).notes.journal()).toContain(`saved ${title}`);
      expect(await (await clientOf(member, "globex")).notes.journal()).toEqual([]);
    });

    it("tells handlers who calls, and in which tenant", async () => {
      const context = await (await clientOf(member, "globex")).notes.context();
      expect(context).toMatchObject({ caller: "member", tenant: { id: "globex" } });
    });

    it("keeps one tenant's claims from another", async () => {
      const reading = (await clientOf(member, "globex")).editor.read({ text: "mounted" });
      await expect(reading).rejects.toMatchObject({ code: "TargetNotAvailable" });
    });

    it("needs the capability and the allowlist, and checks both before the input", async () => {
      const client = await clientOf(guest, "acme");
      expect(await client.notes.echo({ text })).toEqual({ text });
      await expect(client.notes.erase({ text: 1 })).rejects.toMatchObject({ code: "PermissionDenied" });
      await expect(client.notes.ping()).rejects.toMatchObject({ code: "PermissionDenied" });
    });

    it("lists only what the caller may use", async () => {
      const names = (await (await clientOf(guest, "acme")).hooks.list()).map(({ name }) => name);
      expect(names.filter((name) => name.startsWith("notes."))).toEqual(["notes.echo"]);
      expect(names).toContain("note:title");
    });

    it.each([
      ["PermissionDenied", "someone else's tenant", "initech"],
      ["TenantNotFound", "no tenant, where the host needs one", undefined],
    ])("fails with %s for %s", async (code, _, tenant) => {
      await expect(clientOf(member, tenant).then((client) => client.notes.ping())).rejects.toMatchObject({
        code,
      });
    });

    carrying("other hooks", () =>
      it("refuses a hook that is reserved to the host, and searches the rest", async () => {
        await expect((await acme()).notes.internal()).rejects.toMatchObject({ code: "PermissionDenied" });
        expect(await (await acme()).hooks.search("code points")).toEqual([
          { name: "notes.count", kind: "call", description: "Count code points." },
        ]);
      }),
    );

    carrying("addressees", () =>
      it("runs a task in the plugin that it is addressed to", async () => {
        const result = await (await acme()).note.export({ text }, { plugin: "helper" });
        expect(result).toEqual({ text: `helper: ${text}` });
      }),
    );

    carrying("options", () =>
      it("carries the correlation id and metadata", async () => {
        const options = { correlationId: "trace-1", metadata: { locale: "fr" } };
        expect(await (await acme()).notes.context(undefined, options)).toMatchObject(options);
      }),
    );

    carrying("open hooks", () =>
      it("applies an open filter, and refuses the wrong kind for a declared hook", async () => {
        const { hooks } = await acme();
        expect(await hooks.applyFilter("@acme/sync.size", 3)).toBe(3);
        await expect(hooks.doAction("note:title", "a")).rejects.toMatchObject({ name: "HookError" });
      }),
    );

    carrying("cancellation", () =>
      it("fails with Aborted when the caller cancels, and aborts the handler", async () => {
        const client = await acme();
        const controller = new AbortController();
        const waiting = client.notes.wait({ text: title }, { signal: controller.signal });
        await expect.poll(() => client.notes.journal(), { timeout: 30_000 }).toContain(`waiting ${title}`);
        controller.abort();
        await expect(waiting).rejects.toMatchObject({ code: "Aborted", hook: "notes.wait" });
        await expect.poll(() => client.notes.journal(), { timeout: 30_000 }).toContain(`aborted ${title}`);
      }),
    );
  });
}
