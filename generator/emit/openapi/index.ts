import { isRouted } from "../../model/hook-keys.js";
import type { Hook } from "../../model/model.js";
import { reachableFrom, schemasByName, schemasOf } from "../../model/schema/references.js";
import { areasWith } from "../dependencies.js";
import type { Emitter } from "../emitter.js";
import { joinedFile, jsonPieces } from "../pieces.js";
import { openapiDocument } from "./document.js";
import { isDeliverable } from "./webhooks.js";

/** What only the host can see stays out of a document that is meant to be published. */
const isVisible = (hook: Hook): boolean => isRouted(hook) || isDeliverable(hook);

/** `openapi.json`: the HTTP routes, and what a webhook plugin receives. */
export const openapiEmitter: Emitter = {
  name: "openapi",
  emit(model) {
    const visible = areasWith(model, isVisible);
    const used = new Set(visible.map(({ name }) => name));
    const areas = model.areas.filter(({ name }) => used.has(name));
    const inputs = [model.info, model.open, areas, visible.map(({ digest }) => digest)];
    return [
      joinedFile({ path: "openapi.json", inputs }, () => {
        const hooks = visible.flatMap((area) => area.hooks);
        const reached = reachableFrom(hooks.flatMap(schemasOf), schemasByName(model));
        const schemas = model.schemas.filter(({ name }) => reached.has(name));
        return jsonPieces((gaps) => openapiDocument(model, { areas, hooks, schemas }, gaps));
      }),
    ];
  },
};
