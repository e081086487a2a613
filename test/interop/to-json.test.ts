import { toJson } from "hookspec/client";
import { expect, it } from "vitest";
import { createProject } from "../support/project.js";
import { liveHost } from "../transports/support/live-host.js";

it("an ORM row is refused with a remedy, which works", async () => {
  const host = await liveHost({ requireTenant: false });
  const row = { id: 1, createdAt: new Date(0), deletedAt: undefined, save() {} };
  await expect(host.invoke("notes.mirror", row)).rejects.toThrow(
    "createdAt must be JSON, not a Date (use toJson from hookspec/client)",
  );
  expect(await host.invoke("notes.mirror", toJson(row))).toStrictEqual({
    id: 1,
    createdAt: "1970-01-01T00:00:00.000Z",
  });
  expect(toJson(undefined)).toBeUndefined();
});

it("toJson is not offered for what it would lose", async () => {
  const host = await liveHost({ requireTenant: false });
  await expect(host.invoke("notes.mirror", { tags: new Set() })).rejects.toThrow(
    "tags must be JSON, not a Set.",
  );
});

it("its result has the type of what it gives", async () => {
  const project = createProject({
    "types.ts": `
      import type { Jsonified as J } from "hookspec/client";
      type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
      declare class Row { id: "a" | "b"; at: Date | null; seen?: Date; extra: unknown; save(): void }
      interface Tree { at: Date; children: Tree[] }
      export const all: true[] = [
        true satisfies Same<J<Row>, { id: "a" | "b"; at: string | null; seen?: string | undefined; extra: unknown }>,
        true satisfies Same<J<readonly (Date | undefined)[]>, (string | null)[]>,
        true satisfies Same<J<[Date, number]>, [string, number]>,
        true satisfies Same<J<{ toJSON(): { at: Date } }>, { at: string }>,
        true satisfies Same<J<Record<string, URL>>, { [key: string]: string }>,
        true satisfies Same<J<Tree>["children"][number]["at"], string>,
        true satisfies Same<J<Map<string, number>>, Record<string, never>>,
        true satisfies Same<J<bigint>, never>,
      ];`,
  });
  expect(await project.tsc()).toEqual([]);
});
