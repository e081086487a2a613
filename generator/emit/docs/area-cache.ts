import { createHash } from "node:crypto";
import type { Hook, Model } from "../../model/model.js";
import { dependenciesOf } from "../dependencies.js";
import type { EmitOptions } from "../emitter.js";
import { languagesOf } from "../samples/usage.js";

const modelDigests = new WeakMap<Model, string>();

/** A short text that stands for a large value. */
export function digestOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("base64");
}

/** All that the views of some hooks depend on. A name in Python or Rust may have given way to any other in the catalog. */
export function viewInputs(hooks: readonly Hook[], model: Model, options: EmitOptions): object {
  const languages = languagesOf(options);
  if (languages.length > 0 && !modelDigests.has(model)) modelDigests.set(model, digestOf(model));
  return {
    ...dependenciesOf(hooks, model),
    firedAt: hooks.map(({ name }) => options.firedAt?.get(name) ?? []),
    ...(languages.length > 0 && { languages, model: modelDigests.get(model) }),
  };
}

/**
 * Keeps what was made for each area, for this model and the one before. The site and `llms-full.txt` hold every area,
 * and in watch mode only those that changed are made again (the generator benchmarks).
 */
export class AreaCache<Made> {
  #model: WeakRef<Model> | undefined;
  #previous = new Map<string, Made>();
  #current = new Map<string, Made>();

  get(model: Model, inputs: unknown, make: () => Made): Made {
    if (model !== this.#model?.deref())
      [this.#model, this.#previous, this.#current] = [new WeakRef(model), this.#current, new Map()];
    const key = JSON.stringify(inputs);
    const made = this.#current.get(key) ?? this.#previous.get(key) ?? make();
    this.#current.set(key, made);
    return made;
  }
}
