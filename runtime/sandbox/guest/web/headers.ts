export type HeaderSource = Iterable<readonly string[]> | Readonly<Record<string, string>>;

type Pair = [name: string, value: string];

/** The standard's `Headers`. */
export class Headers {
  readonly #values = new Map<string, string[]>();

  constructor(source: HeaderSource = []) {
    for (const pair of Symbol.iterator in source ? source : Object.entries(source)) {
      if (pair.length !== 2) throw new TypeError("A header must be a name and a value.");
      this.append(...(pair as Pair));
    }
  }

  append(name: string, value: string): void {
    this.#values.set(nameOf(name), [...(this.#values.get(nameOf(name)) ?? []), valueOf(value)]);
  }

  set(name: string, value: string): void {
    this.#values.set(nameOf(name), [valueOf(value)]);
  }

  get(name: string): string | null {
    return this.#values.get(nameOf(name))?.join(", ") ?? null;
  }

  getSetCookie(): string[] {
    return [...(this.#values.get("set-cookie") ?? [])];
  }

  has(name: string): boolean {
    return this.#values.has(nameOf(name));
  }

  delete(name: string): void {
    this.#values.delete(nameOf(name));
  }

  forEach(visit: (value: string, name: string, headers: Headers) => void, self?: unknown): void {
    for (const [name, value] of this) visit.call(self, value, name, this);
  }

  *entries(): IterableIterator<Pair> {
    for (const name of [...this.#values.keys()].sort())
      for (const value of name === "set-cookie" ? this.getSetCookie() : [this.get(name) ?? ""])
        yield [name, value];
  }

  *keys(): IterableIterator<string> {
    for (const [name] of this) yield name;
  }

  *values(): IterableIterator<string> {
    for (const [, value] of this) yield value;
  }

  [Symbol.iterator](): IterableIterator<Pair> {
    return this.entries();
  }
}

function nameOf(given: unknown): string {
  const name = String(given);
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name))
    throw new TypeError(`${JSON.stringify(name)} is not a header's name.`);
  return name.toLowerCase();
}

function valueOf(given: unknown): string {
  const value = String(given).replace(/^[\t\n\r ]+|[\t\n\r ]+$/g, "");
  // oxlint-disable-next-line no-control-regex
  if (/[\0\n\r\u0100-\uffff]/.test(value))
    throw new TypeError(`${JSON.stringify(value)} is not a header's value.`);
  return value;
}
