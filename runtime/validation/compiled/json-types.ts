/** The types of JSON as bits, so that one test covers a set of them. A number is an integer or a fraction. */
export const typeBits = {
  null: 1,
  boolean: 2,
  integer: 4,
  fraction: 8,
  number: 4 | 8,
  string: 16,
  array: 32,
  object: 64,
} as const;

export const scalarBits = 31;
export const allBits = 127;
