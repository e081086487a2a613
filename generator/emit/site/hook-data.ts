import { groupBy } from "../../model/json.js";
import type { Model } from "../../model/model.js";
import { dependenciesOf } from "../dependencies.js";
import { hookView } from "../docs/views.js";
import type { EmitOptions } from "../emitter.js";

/** The last model's areas as JSON, by all that each was made from. */
let previous = new Map<string, string>();

/** Every hook's view, as a JSON list. In watch mode only the areas that changed are made again (the generator benchmarks). */
export function hookViewsJson(model: Model, options: EmitOptions): string {
  const current = new Map<string, string>();
  for (const hooks of groupBy(model.hooks, ({ area }) => area).values()) {
    const firedAt = hooks.map(({ name }) => options.firedAt?.get(name));
    const inputs = JSON.stringify([dependenciesOf(hooks, model), firedAt]);
    const make = (): string => hooks.map((hook) => JSON.stringify(hookView(hook, model, options))).join();
    current.set(inputs, previous.get(inputs) ?? make());
  }
  previous = current;
  return `[${[...current.values()].join()}]`;
}
