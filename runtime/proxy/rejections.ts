import { HookError } from "../contract/hook-error.js";
import type { CatalogTypes } from "../contract/catalog/shapes.js";

type ErrorsOf<H> = H extends { errors: infer Errors } ? Errors : Record<never, never>;

/** The generated `isRejection`. */
export type RejectionTest<T extends CatalogTypes> = <
  N extends keyof T["hooks"] & string,
  Reason extends keyof ErrorsOf<T["hooks"][N]> & string,
>(
  error: unknown,
  hook: N,
  reason: Reason,
) => error is HookError & {
  readonly code: "Rejected";
  readonly reason: Reason;
  readonly data: ErrorsOf<T["hooks"][N]>[Reason];
};

/** Whether an error is one that a hook declares. Use the generated `isRejection`, which also types its `data`. */
export function isRejection(error: unknown, hook: string, reason: string): boolean {
  return (
    error instanceof HookError && error.code === "Rejected" && error.hook === hook && error.reason === reason
  );
}
