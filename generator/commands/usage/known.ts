/** What could be found out. Unless it is `complete`, there may be more. */
export interface Known<Item> {
  readonly items: readonly Item[];
  readonly complete: boolean;
}

export function joined<Item>(parts: readonly Known<Item>[]): Known<Item> {
  return { items: parts.flatMap(({ items }) => items), complete: parts.every(({ complete }) => complete) };
}
