/** The default size of a request, a bridge message or a webhook's reply. */
export const defaultMaxBytes = 1024 * 1024;

/** Whether parsed JSON has more levels than this. It looks no deeper, so it cannot overflow the stack. */
export function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (levels === 0) return true;
  for (const child of Array.isArray(value) ? value : Object.values(value)) {
    if (isDeeperThan(levels - 1, child)) return true;
  }
  return false;
}

/** A limit as the user set it. `NaN` would pass every comparison, and so switch the limit off unnoticed. */
export function checkedLimit(option: string, value: unknown): number {
  if (typeof value === "number" && value > 0) return value;
  throw new TypeError(`The option ${option} must be a number above 0.`);
}
