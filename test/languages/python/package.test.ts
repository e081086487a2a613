import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter } from "node:path";
import { createHttpHandler } from "hookspec/http";
import { toNodeHandler } from "hookspec/node";
import { describe, expect, it, onTestFinished } from "vitest";
import { fieldNames, packageName } from "../../../generator/emit/python/names.js";
import { pythonVersion } from "../../../generator/emit/python/project.js";
import { errorCodes } from "../../../runtime/contract/error-codes.js";
import { blog } from "../../support/catalogs.js";
import { createProject, generatedProject } from "../../support/project.js";
import { liveHost } from "../../transports/support/live-host.js";
import { guest, member } from "../../transports/support/notes-host.js";
import { describeWithPython, here, runPython } from "./support.js";

describe("the python output", () => {
  it("is written only when it is named, and needs no Python", async () => {
    const project = createProject(blog);
    await project.generate({ outputs: ["python"] });
    expect(Object.keys(project.snapshot("generated/python"))).toEqual(
      expect.arrayContaining(["pyproject.toml", "blog_hooks/py.typed", "blog_hooks/models/_post.py"]),
    );
    await project.generate();
    expect(project.exists("generated/python")).toBe(false);
  });

  it("gives each field a name of its own, and keeps those that are good", () => {
    const names = {
      "a-b": "a_b_2",
      a_b: "a_b",
      from: "from_",
      self: "self_",
      _id: "id",
      $ref: "ref",
      "+1": "plus_1",
      type: "type",
      model_config: "model_config_",
      HTTPStatus: "http_status",
      userIDs: "user_ids",
      "2fa": "field_2fa",
    };
    expect(Object.fromEntries(fieldNames(Object.keys(names)))).toEqual(names);
    expect(packageName({ info: { name: "My App", version: "1" } })).toBe("my_app_hooks");
  });

  it.each([
    ["1.2.3", "1.2.3"],
    ["2.0.0-rc.1", "2.0.0rc1"],
    ["2.0.0-next.4", "2.0.0.dev0+next.4"],
    ["1.0.0+build.5", "1.0.0+build.5"],
    ["2030-01-15", "2030.1.15"],
    ["latest", "0+latest"],
  ])("gives pip the version %s as %s", (version, expected) => {
    expect(pythonVersion(version)).toBe(expected);
  });
});

describeWithPython("the Python package", () => {
  it("passes its pytest suite, with both clients against a live host", async () => {
    const catalogs = [
      "unit/catalog.yaml",
      "../../transports/support/catalog.yaml",
      "../../guests/fixtures/catalog.yaml",
    ];
    const projects = await Promise.all(
      catalogs.map((path) => generatedProject(readFileSync(here(path), "utf8"), { outputs: ["python"] })),
    );
    const authenticate = (request) =>
      [member, guest].find(({ id }) => request.headers.get("authorization") === `Bearer ${id}`);
    const server = createServer(toNodeHandler(createHttpHandler(await liveHost(), { authenticate })));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());

    const env = {
      PYTHONPATH: [...projects.map(({ path }) => path("generated/python")), here("fixtures")].join(delimiter),
      HOST_URL: `http://127.0.0.1:${(server.address() as { port: number }).port}`,
      ERROR_CODES: JSON.stringify(Object.keys(errorCodes)),
    };
    const args = ["-m", "pytest", "-q", "-W", "error", "-p", "no:cacheprovider", "--tb=short"];
    expect(await runPython(args, here("unit"), { env })).toMatch(/^\d+ passed in/m);
  });
});
