import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { loadCatalog } from "../../generator/catalog/load.js";
import { subschemas } from "../../generator/model/schema/walk.js";

const { model, diagnostics } = await loadCatalog(fileURLToPath(new URL("../../spec", import.meta.url)));
const hooks = model?.hooks ?? [];

const hook = (name) => hooks.find((each) => each.name === name);
const inArea = (area) => hooks.filter((each) => each.area === area);
const names = (list) => list.map(({ name }) => name).toSorted();
const named = (name) => model.schemas.find((each) => each.name === name).schema;
const resolved = (schema) => (schema.$ref && !schema.type ? named(schema.$ref) : schema);
const tally = (list, key) =>
  list.reduce((counts, each) => ({ ...counts, [each[key]]: (counts[each[key]] ?? 0) + 1 }), {});

/** An object's fields on one line, the optional ones marked with `?`. */
function fields(schema) {
  const { properties, required = [] } = resolved(schema);
  return Object.keys(properties)
    .map((name) => (required.includes(name) ? name : `${name}?`))
    .join(" ");
}

describe("the reference catalog", () => {
  test("lints with no error and no warning", () => {
    expect(diagnostics).toEqual([]);
  });

  test("has 111 hooks in seven areas, and every kind", () => {
    expect(hooks).toHaveLength(111);
    expect(tally(hooks, "area")).toEqual({
      documents: 9,
      browser: 20,
      applets: 5,
      shop: 20,
      "content-site": 21,
      publishing: 27,
      "site-services": 9,
    });
    expect(tally(hooks, "kind")).toEqual({
      call: 38,
      action: 41,
      filter: 17,
      gate: 4,
      first: 2,
      collect: 4,
      provider: 2,
      task: 3,
    });
  });

  test("gives each of the fourteen roles to one hook", () => {
    const roles = hooks.flatMap(({ role }) => role ?? []);
    expect(roles).toHaveLength(14);
    expect(new Set(roles).size).toBe(14);
  });

  test("shows an example of every hook, with a result wherever there is one", () => {
    const lacking = hooks.filter(
      ({ examples: [first], output }) => !first || (output && !("output" in first)),
    );
    expect(names(lacking)).toEqual([]);
  });

  test("describes every field", () => {
    const undescribed = (schema) => [
      ...Object.keys(schema.properties ?? {}).filter((name) => {
        const field = schema.properties[name];
        return !field.description && !resolved(field).description;
      }),
      ...subschemas(schema).flatMap(undescribed),
    ];
    const own = hooks.filter(({ role }) => !role).flatMap(({ input, output }) => [input ?? {}, output ?? {}]);
    expect([...own, ...model.schemas.map(({ schema }) => schema)].flatMap(undescribed)).toEqual([]);
  });

  test("lets no gate pass because a handler failed", () => {
    expect(
      tally(
        hooks.filter(({ kind }) => kind === "gate"),
        "errorPolicy",
      ),
    ).toEqual({ abort: 4 });
  });
});

describe("the workspace's calls", () => {
  const calls = hooks.filter(({ kind, service }) => kind === "call" && !service);

  test("each need hooks:consume and one capability more", () => {
    const needs = calls.map(({ permissions }) => ({ all: permissions.invoke.toSorted().join(" ") }));
    expect(tally(needs, "all")).toEqual({
      "docs:read hooks:consume": 5,
      "docs:write hooks:consume": 4,
      "browser:read hooks:consume": 8,
      "browser:write hooks:consume": 11,
      "browser:eval hooks:consume": 1,
    });
  });

  test("are served by a mounted editor, except for creating and searching documents", () => {
    expect(names(inArea("documents").filter(({ target }) => !target))).toEqual([
      "docs.createDoc",
      "docs.search",
    ]);
    for (const { target, permissions } of calls.filter((each) => each.target)) {
      expect(target).toEqual(["resource_id", "pane_id"]);
      expect(permissions.handle.toSorted()).toEqual(["docs:write", "hooks:provide"]);
    }
    expect(
      new Set(calls.filter(({ target }) => !target).map(({ permissions }) => permissions.handle)),
    ).toEqual(new Set(["host"]));
  });

  test("are read-only tools exactly when they change nothing", () => {
    const reading = calls.filter(({ permissions }) =>
      permissions.invoke.some((need) => need.endsWith(":read")),
    );
    expect(names(calls.filter(({ mcp }) => mcp.readOnly))).toEqual(
      names(reading).filter((name) => name !== "docs.selectDoc"),
    );
  });
});

describe("the applets", () => {
  test("follow the same rules for declared and open hooks", () => {
    const rules = {
      action: {
        priority: 10,
        detached: true,
        permissions: { invoke: ["hooks:provide"], handle: ["hooks:consume"] },
      },
      filter: { priority: 10, permissions: { invoke: ["hooks:consume"], handle: ["hooks:provide"] } },
    };
    expect(model.open).toMatchObject(rules);
    for (const each of inArea("applets")) expect(each).toMatchObject(rules[each.kind]);
  });
});

describe("the shop", () => {
  const actions = inArea("shop").filter(({ kind }) => kind === "action");

  test("has fifteen detached actions, of which those that move money are durable", () => {
    expect(actions).toHaveLength(15);
    for (const each of actions) {
      expect(each).toMatchObject({
        detached: true,
        permissions: { invoke: "host", handle: ["events.subscribe"] },
      });
    }
    expect(names(hooks.filter(({ durable }) => durable))).toEqual(["order.paid", "order.refunded"]);
  });

  test("asks only for the id of an order", () => {
    const orders = actions.filter(({ name }) => name.startsWith("order."));
    expect(orders.map(({ input }) => input.required)).toEqual(Array(6).fill(["orderId"]));
  });

  test("has five filters on the whole input", () => {
    const filters = inArea("shop").filter(({ kind }) => kind === "filter");
    expect(filters.map(({ value, permissions }) => [value, permissions.handle])).toEqual(
      Array(5).fill([undefined, ["events.filter"]]),
    );
  });
});

describe("the content site", () => {
  test("aborts on a failure, except in its detached actions", () => {
    const lenient = inArea("content-site").filter(({ errorPolicy }) => errorPolicy === "continue");
    expect(names(lenient)).toEqual(["comment:afterCreate", "comment:afterModerate", "email:afterSend"]);
    expect(inArea("content-site").filter(({ detached }) => detached)).toEqual(lenient);
  });

  test("lets a handler cancel an email or a comment", () => {
    expect(names(hooks.filter(({ cancellable }) => cancellable))).toEqual([
      "comment:beforeCreate",
      "email:beforeSend",
    ]);
  });

  test("takes raw markup only from trusted plugins", () => {
    expect(names(hooks.filter(({ trusted }) => trusted))).toEqual(["page:fragments"]);
    expect([hook("page:metadata").dedupeBy, hook("page:fragments").dedupeBy]).toEqual(["key", "key"]);
  });
});

describe("the publishing platform", () => {
  test("makes filters return a value, and lets actions fail alone", () => {
    const ofKind = (kind) => inArea("publishing").filter((each) => each.kind === kind);
    expect(tally(ofKind("filter"), "onVoid")).toEqual({ error: 6 });
    expect(tally(ofKind("action"), "errorPolicy")).toEqual({ continue: 12 });
  });
});

test("filters that transform one field name it", () => {
  expect(
    Object.fromEntries(hooks.filter(({ value }) => value).map(({ name, value }) => [name, value])),
  ).toEqual({
    "content:beforeSave": "content",
    "media:beforeUpload": "file",
    "email:beforeSend": "message",
    dvp_before_content_create: "content",
    dvp_before_content_update: "new_content",
    dvp_before_command: "command",
    dvp_before_event_publish: "event",
  });
});

test.each([
  ["docs.createDoc", "input", "resource_id path content?"],
  ["docs.getOpenedFile", "output", "path content is_dirty cursor"],
  ["docs.searchOpened", "input", "resource_id pane_id? query regex? case_sensitive?"],
  ["docs.search", "input", "resource_id query regex? case_sensitive? max_results?"],
  ["browser.snapshot", "input", "browserId includeHidden? viewportOnly? maxElements?"],
  ["browser.snapshot", "output", "markdown url title elementCount truncated"],
  ["browser.navigate", "input", "browserId url waitUntil? timeoutMs?"],
  ["weather:format_temp", "input", "tempF tempC?"],
  ["content:beforeSave", "input", "content collection isNew"],
  ["comment:moderate", "input", "comment metadata collectionSettings priorApprovedCount"],
  ["comment:moderate", "output", "status reason?"],
  ["comment:afterCreate", "input", "comment content contentAuthor?"],
  ["dvp_content_unpublished", "input", "content_id reason? metadata?"],
])("the published fields of %s's %s stay as they are", (name, side, expected) => {
  expect(fields(hook(name)[side])).toBe(expected);
});
