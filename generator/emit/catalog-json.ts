import { dependenciesOf, schemaDigests } from "./dependencies.js";
import type { Emitter } from "./emitter.js";
import { inRuns, joinedFile, jsonPieces } from "./pieces.js";

/** The resolved model, for `diff` and other tools. */
export const catalogEmitter: Emitter = {
  name: "catalog",
  emit: (model) => [
    joinedFile({ path: "catalog.json", inputs: dependenciesOf(model).digest }, () =>
      jsonPieces((gaps) => ({
        ...model,
        schemas: gaps.items(
          inRuns(model.schemas).map((run) => ({ inputs: schemaDigests(run, model), make: () => run })),
        ),
        hooks: gaps.items(
          dependenciesOf(model).areas.map(({ digest, hooks }) => ({ inputs: digest, make: () => hooks })),
        ),
      })),
    ),
  ],
};
