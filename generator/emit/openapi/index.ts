import { dependenciesOf } from "../dependencies.js";
import type { Emitter } from "../emitter.js";
import { openapiDocument } from "./document.js";
import { isRouted } from "./routes.js";
import { isDeliverable } from "./webhooks.js";

/** `openapi.json`: the HTTP routes, and what a webhook plugin receives. */
export const openapiEmitter: Emitter = {
  name: "openapi",
  emit(model) {
    const hooks = model.hooks.filter((hook) => isRouted(hook) || isDeliverable(hook));
    const used = new Set(hooks.map(({ area }) => area));
    const areas = model.areas.filter(({ name }) => used.has(name));
    // What only the host can see stays out of a document that is meant to be published.
    const inputs = { info: model.info, open: model.open, areas, ...dependenciesOf(hooks, model) };
    const render = (): string => {
      const visible = {
        ...model,
        areas,
        hooks,
        schemas: inputs.schemas.toSorted((a, b) => (a.name < b.name ? -1 : 1)),
      };
      return JSON.stringify(openapiDocument(visible));
    };
    return [{ path: "openapi.json", inputs, render }];
  },
};
