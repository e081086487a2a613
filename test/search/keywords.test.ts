import { afterAll, describe, expect, test } from "vitest";
import { createHost } from "../../generated/server.js";
import { stemOf } from "../../runtime/search/words.js";
import { catalogOf } from "../emit/awkward-catalog.js";
import { createProject, generatedProject } from "../support/project.js";
import { ask } from "./questions.js";

const host = await createHost({});
afterAll(() => host.close());
const found = async (query, client = host.client()) =>
  (await client.hooks.search(query)).map(({ name }) => name);

describe("a search by keywords", () => {
  test.each([
    ["a use case", "highlight text", "docs.setSelection"],
    ["a use case", "spam", "comment:moderate"],
    ["a use case", "open a website", "browser.navigate"],
    ["another form of a word", "refunding orders", "order.refunded"],
    ["a typo", "screnshot", "browser.screenshot"],
    ["swapped letters", "invnetory", "inventory.low"],
    ["the start of a word", "uninst", "plugin:uninstall"],
    ["a word with an accent", "cärt tötal", "cart.total"],
    ["a word that is written in parts", "javascript", "browser.eval"],
    ["its whole name", "docs.search", "docs.search"],
    ["its name in lower case", "content:beforesave", "content:beforeSave"],
  ])("finds a hook by %s: %s", async (_, query, name) => {
    expect((await found(query))[0]).toBe(name);
  });

  test("passes over stop words, unless there are no others", async () => {
    expect(await found("what is the spam")).toEqual(await found("spam"));
    expect(await found("who")).toContain("dvp_after_command");
  });

  test("finds nothing for nonsense, and everything for nothing", async () => {
    for (const query of ["qzxv", "(.*[", "x".repeat(1e6), "constructor"])
      expect(await found(query)).toEqual([]);
    expect(await found(" ")).toHaveLength(111);
  });

  test("gives the forms of a word one stem, and keeps other words apart", () => {
    const families = [
      "moderate moderated moderator moderation",
      "ship ships shipped shipping shipment",
      "create creates created creating creation",
      "deliver delivery deliveries delivered",
      "cancel cancelled canceled",
      "address addresses",
      "file files",
      "fill filled",
      "form forms",
      "format formatting",
    ].map((family) => [...new Set(family.split(" ").map(stemOf))]);
    expect(families.filter((stems) => stems.length > 1)).toEqual([]);
    expect(new Set(families.flat()).size).toBe(families.length);
  });

  test("has the right hook in the top three for three in four of the tuning questions", async () => {
    const results = await ask("tuning", host.client());
    expect(results.filter(({ rank }) => rank <= 3).length / results.length).toBeGreaterThanOrEqual(0.75);
  });

  test("works in any script, and is not swayed by hooks that the caller may not use", async () => {
    const project = await generatedProject(
      catalogOf({
        "a.open": { description: "ドキュメントを開く" },
        "a.paint": { description: "Paint a wall." },
        "a.secret": { description: "Print money.", permissions: { invoke: "host" } },
      }),
      { outputs: ["code"] },
    );
    const own = await (await project.import("generated/server.ts")).createHost({});
    const client = own.client({
      caller: { id: "c", apiVersion: 1, capabilities: [], hooks: { calls: ["*"] } },
    });
    expect(await found("メント", client)).toEqual(["a.open"]);
    expect(await found("print", own.client())).toEqual(["a.secret"]);
    expect(await found("print", client)).toEqual(["a.paint"]);
    await own.close();
  });
});

describe("useCases", () => {
  test("are prose: they change no fingerprint, and diff calls them a rewording", async () => {
    const project = createProject({
      "old/hooks.json": catalogOf({ "a.b": {} }),
      "new/hooks.json": catalogOf({ "a.b": { useCases: ["Do a thing"] } }),
    });
    for (const spec of ["old", "new"])
      await project.generate({ spec, out: `out/${spec}`, outputs: ["code"] });
    expect(project.read("out/new/server/a.ts")).toContain("Do a thing");
    expect(project.snapshot("out/new/fingerprints")).toEqual(project.snapshot("out/old/fingerprints"));
    const { stdout } = await project.cli(["diff", "old", "new", "--format", "json"]);
    expect(JSON.parse(stdout).changes).toMatchObject([{ rule: "reworded", verdict: "safe" }]);
  });

  test.each([["One thing"], [[""]], [[1]], [["a", "a"]]])("cannot be %j", async (useCases) => {
    const project = createProject({ "spec/hooks.json": catalogOf({ "a.b": { useCases } }) });
    const { ok, diagnostics } = await project.generate();
    expect(ok).toBe(false);
    expect(diagnostics[0].message).toContain("useCases");
  });
});
