import { groupBy, isObject } from "../model/json.js";
import { kindTraits } from "../model/kinds/index.js";
import type { Hook, Model } from "../model/model.js";

/** The texts that a catalog.json is read from. */
export interface Published {
  readonly documents: readonly string[];
  /** For a plugin's, a catalog.json for each entry of `extends`. */
  readonly extended: readonly string[];
}

/**
 * A catalog.json as the documents of a catalog, or `undefined` if the text is not one of the format that this version
 * reads. It comes from someone else, so it then passes every check that a written catalog does.
 */
export function publishedCatalog(content: Uint8Array | string): Published | undefined {
  try {
    const model = JSON.parse(
      typeof content === "string" ? content : new TextDecoder().decode(content),
    ) as Model;
    if (!isObject(model) || model.format !== 1 || "hookspec" in model) return undefined;
    const { info, capabilities, schemas, open, areas, pages, extends: extended = [] } = model;
    const foreign = new Set(extended.flatMap((each) => each.schemas.map(({ name }) => name)));
    const head = {
      hookspec: 1,
      info,
      open,
      pages,
      ...(model.extends
        ? { extends: extended.map((each) => each.info.name) }
        : {
            capabilities: Object.fromEntries(
              capabilities.map(({ name, description }) => [name, description]),
            ),
          }),
      schemas: Object.fromEntries(
        schemas.flatMap(({ name, schema }) => (foreign.has(name) ? [] : [[name, schema]])),
      ),
    };
    const parts = [...groupBy(model.hooks, ({ area }) => area)].map(([name, hooks]) => {
      const { title, description } = areas.find((area) => area.name === name) ?? {};
      return {
        area: { name, title, description },
        hooks: Object.fromEntries(hooks.map((hook) => [hook.name, written(hook)])),
      };
    });
    return {
      documents: [head, ...parts].map((document) => JSON.stringify(document, undefined, 2)),
      extended: extended.map((each, index) =>
        JSON.stringify({ ...each, extends: index > 0 ? [extended[0]] : undefined }),
      ),
    };
  } catch {
    // The reader says what is wrong with it, as with any other file.
    return undefined;
  }
}

function written({ name: _name, area: _area, kind, input, output, errors, mcp, ...rest }: Hook): object {
  const { portableName: _derived, ...tool } = mcp ?? {};
  return {
    ...rest,
    // A role sets all three, and a filter's output follows from its input.
    ...(!rest.role && { kind, input, output: kindTraits[kind].output === "input" ? undefined : output }),
    ...(rest.route && { input: undefined, output: undefined }),
    errors: errors && Object.fromEntries(errors.map(({ reason, ...error }) => [reason, error])),
    mcp: mcp ? tool : false,
  };
}
