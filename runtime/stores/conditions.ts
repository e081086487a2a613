import { isFields } from "../validation/fields.js";

/** Whether a stored value meets the entries of a scan's `where`. With none, it is not parsed. */
export function meets(json: string, conditions: readonly [field: string, wanted: unknown][]): boolean {
  if (conditions.length === 0) return true;
  const value: unknown = JSON.parse(json);
  if (!isFields(value)) return false;
  return conditions.every(([field, wanted]) => Object.hasOwn(value, field) && value[field] === wanted);
}
