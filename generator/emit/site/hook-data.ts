import { groupBy } from "../../model/json.js";
import type { Model } from "../../model/model.js";
import { AreaCache, viewInputs } from "../docs/area-cache.js";
import type { FieldTable } from "../docs/fields.js";
import { type HookView, hookView } from "../docs/views.js";
import type { EmitOptions } from "../emitter.js";

/** Some hooks' views as JSON, and the descriptions in them. */
export interface HookData {
  readonly json: string;
  readonly descriptions: readonly (string | undefined)[];
}

const areas = new AreaCache<HookData>();

/** Every hook's view. `json` is a list. */
export function hookData(model: Model, options: EmitOptions): HookData {
  const parts = [...groupBy(model.hooks, ({ area }) => area).values()].map((hooks) =>
    areas.get(model, viewInputs(hooks, model, options), () => {
      const views = hooks.map((hook) => hookView(hook, model, options));
      return {
        json: JSON.stringify(views).slice(1, -1),
        descriptions: [...new Set(views.flatMap(descriptionsOf))],
      };
    }),
  );
  return {
    json: `[${parts.map(({ json }) => json).join()}]`,
    descriptions: parts.flatMap((part) => part.descriptions),
  };
}

/** What is said of a value and of its fields. */
export function descriptionsIn(table: FieldTable | undefined): string[] {
  return table ? [table, ...table.fields].map(({ description }) => description) : [];
}

function descriptionsOf(view: HookView): (string | undefined)[] {
  const { description, deprecated, input, output, metadata, errors = [] } = view;
  const tables = [input, output, metadata, ...errors.map(({ data }) => data)];
  return [
    description,
    deprecated,
    ...errors.map((error) => error.description),
    ...tables.flatMap(descriptionsIn),
  ];
}
