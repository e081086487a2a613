/** What `JSON.stringify` leaves out of an object, and writes as `null` in an array. */
type Omitted = undefined | symbol | ((...args: never) => unknown);

/** Objects whose content is not in their fields. */
type Opaque = ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | RegExp;

type Item<Value> = unknown extends Value ? unknown : Value extends Omitted ? null : Jsonified<Value>;

type KeptKey<Key, Value> = Key extends symbol
  ? never
  : unknown extends Value
    ? Key
    : [Value] extends [Omitted]
      ? never
      : Key;

/** The type of a value once it has been through `JSON.stringify` and `JSON.parse`. */
export type Jsonified<Value> = unknown extends Value
  ? unknown
  : Value extends { toJSON(...args: never): infer Json }
    ? Plain<Json>
    : Plain<Value>;

type Plain<Value> = unknown extends Value
  ? unknown
  : Value extends string | number | boolean | null
    ? Value
    : Value extends Omitted
      ? undefined
      : Value extends bigint
        ? never
        : Value extends Opaque
          ? Record<string, never>
          : Value extends readonly unknown[]
            ? { -readonly [Index in keyof Value]: Item<Value[Index]> }
            : { -readonly [Key in keyof Value as KeptKey<Key, Value[Key]>]: Jsonified<Value[Key]> };

/** A copy of what `JSON.stringify` would carry: a `Date` becomes its ISO text. It throws on a `BigInt` or a cycle. */
export function toJson<Value>(value: Value): Jsonified<Value> {
  const text = JSON.stringify(value) as string | undefined;
  return (text === undefined ? undefined : JSON.parse(text)) as Jsonified<Value>;
}
