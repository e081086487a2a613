const chunkSize = 512;

/** A set that is read in order from any point. It is kept in chunks, so that no change moves many items. */
export class SortedSet<Item> {
  /** None is empty. */
  readonly #chunks: Item[][] = [];
  readonly #compare: (a: Item, b: Item) => number;

  constructor(compare: (a: Item, b: Item) => number) {
    this.#compare = compare;
  }

  /** The item must not be in the set. */
  add(item: Item): void {
    const [index, at] = this.#find((each) => this.#compare(each, item) >= 0);
    const chunk = (this.#chunks[index] ??= []);
    chunk.splice(at, 0, item);
    if (chunk.length > chunkSize) this.#chunks.splice(index + 1, 0, chunk.splice(chunkSize / 2));
  }

  /** The item must be in the set. */
  delete(item: Item): void {
    const [index, at] = this.#find((each) => this.#compare(each, item) >= 0);
    const chunk = this.#chunks[index] as Item[];
    chunk.splice(at, 1);
    if (chunk.length === 0) this.#chunks.splice(index, 1);
  }

  /** The items from the first that `isReached`; or with a `step` of -1, those before it, backwards. */
  *from(isReached: (item: Item) => boolean, step: 1 | -1 = 1): Generator<Item> {
    let [index, at] = this.#find(isReached);
    if (step < 0) at--;
    for (let chunk = this.#chunks[index]; chunk;) {
      for (; at >= 0 && at < chunk.length; at += step) yield chunk[at] as Item;
      chunk = this.#chunks[(index += step)];
      at = step < 0 && chunk ? chunk.length - 1 : 0;
    }
  }

  /** The chunk and the place in it of the first item that `isReached`, or else of the end. */
  #find(isReached: (item: Item) => boolean): [number, number] {
    const chunks = this.#chunks;
    const index = firstIndex(chunks.length - 1, (each) => isReached(chunks[each]?.at(-1) as Item));
    const chunk = chunks[index] ?? [];
    return [index, firstIndex(chunk.length, (each) => isReached(chunk[each] as Item))];
  }
}

/** A binary search of the numbers from 0 up to `end`. */
function firstIndex(end: number, isReached: (index: number) => boolean): number {
  let low = 0;
  while (low < end) {
    const middle = (low + end) >>> 1;
    if (isReached(middle)) end = middle;
    else low = middle + 1;
  }
  return low;
}
