/** Whether a stored value meets the entries of a scan's `where`. With none, it is not parsed. */
export function meets(json: string, conditions: readonly [field: string, wanted: unknown][]): boolean {
  if (conditions.length === 0) return true;
  const value = JSON.parse(json) as Record<string, unknown> | null;
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  return conditions.every(([field, wanted]) => Object.hasOwn(value, field) && value[field] === wanted);
}
