import type { ErrorCode } from "./error-codes.js";
import { errorKey } from "./symbols.js";

/** One thing that is wrong with a value. */
export interface Issue {
  /** A JSON Pointer to the field, such as `/post/title`. It is empty for the value as a whole. */
  readonly path: string;
  /** What was expected there, such as `must be a string`. */
  readonly message: string;
}

/** What is known of a failure besides its code and message. */
export interface HookErrorDetails {
  readonly hook?: string | undefined;
  readonly plugin?: string | undefined;
  readonly issues?: readonly Issue[] | undefined;
  readonly cause?: unknown;
  /** For `Rejected`: one of the `errors` that the hook declares. */
  readonly reason?: string | undefined;
  /** What goes with that reason. */
  readonly data?: unknown;
}

/** A failure as every transport carries it. */
export interface WireError {
  readonly code: ErrorCode;
  readonly message: string;
  readonly issues?: readonly Issue[];
  readonly reason?: string;
  readonly data?: unknown;
}

/** Every failure of a hook, in process or across a transport. */
export class HookError extends Error {
  override readonly name = "HookError";
  readonly code: ErrorCode;
  /** The hook that failed. */
  readonly hook: string | undefined;
  /** The plugin at fault, where one is known. */
  readonly plugin: string | undefined;
  /** The fields at fault, for `InvalidParams` and `InvalidResult`. */
  readonly issues: readonly Issue[] | undefined;
  /** For `Rejected`: which of the hook's declared `errors` it is. */
  declare readonly reason?: string;
  /** What goes with that reason. */
  declare readonly data?: unknown;

  constructor(code: ErrorCode, message: string, details: HookErrorDetails = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.hook = details.hook;
    this.plugin = details.plugin;
    this.issues = details.issues;
    Object.assign(this, reasonOf(details));
    Object.defineProperty(this, errorKey, { value: true });
  }

  /** A plugin may bring its own copy of this package, and its `Rejected` must still be recognised. */
  static override [Symbol.hasInstance](value: unknown): value is HookError {
    if (this !== HookError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === "object" && value !== null && errorKey in value;
  }

  /** The part that is safe to send: no stack and no cause. */
  toJSON(): WireError {
    return {
      code: this.code,
      message: this.message,
      ...(this.issues && { issues: this.issues }),
      ...reasonOf(this),
    };
  }
}

function reasonOf({ reason, data }: HookErrorDetails): Pick<WireError, "reason" | "data"> | false {
  return reason !== undefined && (data === undefined ? { reason } : { reason, data });
}
