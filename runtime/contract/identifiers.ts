// What every store can hold whole and index: Postgres has no NUL in text and caps an index entry near 2,700 bytes.
const maxBytes = { name: 256, key: 1024 };
const unstorable = /[\p{Surrogate}\0]/u;

/** Why a tenant id, plugin id or collection name (`name`), or a `key`, cannot be stored; `undefined` if it can. */
export function textFault(value: unknown, sort: keyof typeof maxBytes): string | undefined {
  if (typeof value !== "string") return "must be a string";
  if (value === "" && sort === "name") return "must not be empty";
  if (unstorable.test(value)) return "must not contain NUL or a lone surrogate";
  const limit = maxBytes[sort];
  const isLong = value.length * 3 > limit && new TextEncoder().encode(value).length > limit;
  return isLong ? `must be at most ${limit} bytes` : undefined;
}
