/** The types of JSON as bits, so that one test covers a set of them. A number is an integer or a fraction. */
export const typeBits = {
  null: 1,
  boolean: 2,
  integer: 4,
  number: 4 | 8,
  string: 16,
  array: 32,
  object: 64,
} as const;

export const scalarBits = 31;
export const allBits = 127;

/** The bit of a scalar's type, and 0 for anything else. Literals keep it small enough for the engine to inline. */
export function scalarBit(value: unknown): number {
  if (typeof value === "string") return 16;
  if (value === true || value === false) return 2;
  return Number.isInteger(value) ? 4 : otherBit(value);
}

function otherBit(value: unknown): number {
  return value === null ? 1 : Number.isFinite(value) ? 8 : 0;
}
