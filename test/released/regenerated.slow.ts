import { expect, test } from "vitest";
import { clean, programOf } from "./program.js";

test.for([
  [
    "ac7b2ac",
    ["dispatch", "host", "plugins", "http", "bridge", "own-parts", "own-types", "read-store store.db"],
  ],
  ["52bd592", ["host", "console", "own-types", "guests process", "guests packed", "read-store store.db"]],
] as const)(
  "the program of %s compiles and runs on code that is generated today",
  { timeout: 300_000 },
  async ([release, commands]) => {
    const app = programOf(release);
    expect(await app.cli(["generate"])).toMatchObject({ code: 0 });
    expect(await app.compile()).toEqual([]);
    for (const command of commands)
      expect({ command, ...(await app.node(command.replace(/^\S+/, "$&.js").split(" "))) }).toMatchObject({
        command,
        ...clean,
      });
  },
);
