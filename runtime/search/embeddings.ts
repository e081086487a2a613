import type { Searchable } from "../contract/search.js";
import { spaced } from "./words.js";

/** Gives a vector for each text, in the same order. */
export type Embed = (
  texts: string[],
) => readonly ArrayLike<number>[] | PromiseLike<readonly ArrayLike<number>[]>;

/** Few enough texts for any provider to take in one request. */
const batchSize = 64;
/** How long a batch may take. One that never ended would keep every later search waiting for it. */
const batchTimeout = 60_000;

/** The vectors of a catalog's texts. They are made once, and after a failure only those that are missing. */
export class CatalogVectors {
  readonly #embed: Embed;
  readonly #passages: ReadonlyMap<Searchable, readonly string[]>;
  readonly #vectors = new Map<string, Float32Array>();
  #filling: Promise<void> | undefined;

  constructor(hooks: readonly Searchable[], embed: Embed) {
    this.#embed = embed;
    this.#passages = new Map(hooks.map((hook) => [hook, passagesOf(hook)]));
  }

  /** How close in meaning each of some hooks is to a query: the cosine, for the closest of its texts. */
  async similarities(query: string, hooks: Iterable<Searchable>): Promise<Map<Searchable, number>> {
    await (this.#filling ??= this.#fill().catch((error: unknown) => {
      this.#filling = undefined;
      throw error;
    }));
    const [wanted] = await this.#unitVectors([query]);
    const cosine = (text: string): number => dot(wanted!, this.#vectors.get(text)!);
    return new Map([...hooks].map((hook) => [hook, Math.max(...this.#passages.get(hook)!.map(cosine))]));
  }

  async #fill(): Promise<void> {
    const missing = [...new Set([...this.#passages.values()].flat())].filter(
      (text) => !this.#vectors.has(text),
    );
    for (let start = 0; start < missing.length; start += batchSize) {
      const texts = missing.slice(start, start + batchSize);
      const vectors = await within(batchTimeout, this.#unitVectors(texts));
      texts.forEach((text, index) => this.#vectors.set(text, vectors[index]!));
    }
  }

  async #unitVectors(texts: readonly string[]): Promise<Float32Array[]> {
    const embed = this.#embed;
    const given = await embed([...texts]);
    if (!Array.isArray(given) || given.length !== texts.length)
      throw new TypeError(`embed must give a list of ${texts.length} vectors, one for each text.`);
    const vectors = given.map((each: ArrayLike<number>) => Float32Array.from(each));
    const { length } = this.#vectors.values().next().value ?? vectors[0]!;
    return vectors.map((vector) => {
      const norm = Math.sqrt(dot(vector, vector));
      if (length === 0 || vector.length !== length || !Number.isFinite(norm))
        throw new TypeError("embed must give lists of finite numbers, all of the same length.");
      return vector.map((value) => value / (norm || 1));
    });
  }
}

/** Rejects if the work has not ended after so many milliseconds. The work itself goes on. */
export function within<Result>(timeout: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`embed took more than ${timeout} ms.`)), timeout);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Each use case is a text of its own, so that one is not blurred by the others. */
function passagesOf({ name, description, useCases = [] }: Searchable): string[] {
  const words = spaced(name)
    .replace(/[.:_-]+/g, " ")
    .toLowerCase();
  // A model reads only so much, and some providers refuse more.
  return [`${words}: ${description}`, ...useCases.map((use) => `${words}: ${use}`)].map((text) =>
    text.slice(0, 1000),
  );
}

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index]! * b[index]!;
  return sum;
}
