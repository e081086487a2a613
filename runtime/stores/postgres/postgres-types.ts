import type { CustomTypesConfig } from "pg";

/** By the type's oid. The store and BullMQ read every other type as text, a `bigint` too. */
const parsers = new Map<number, (text: string) => unknown>([
  [16, (text) => text === "t"],
  // smallint, integer, real and double precision
  ...[21, 23, 700, 701].map((oid) => [oid, Number] as const),
  // json and jsonb
  ...[114, 3802].map((oid) => [oid, JSON.parse] as const),
]);

/** How the store's connections read values. `pg.types` is shared with the application, which may have changed it. */
export const types: CustomTypesConfig = { getTypeParser: (oid: number) => parsers.get(oid) ?? String };
