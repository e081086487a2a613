import { errorCodes, type ErrorCode } from "../../contract/error-codes.js";
import { HookError } from "../../contract/hook-error.js";

export type HeaderFields = Record<string, string>;

/** A failure that needs another HTTP status than its code's usual one, or headers of its own. */
export class Refusal extends HookError {
  readonly status: number;
  readonly headers: HeaderFields;

  constructor(status: number, code: ErrorCode, message: string, headers: HeaderFields = {}) {
    super(code, message);
    this.status = status;
    this.headers = headers;
  }
}

/** The status and headers that go with a failure. */
export function headOf(error: HookError): { status: number; headers: HeaderFields } {
  if (isRefusal(error)) return { status: error.status, headers: error.headers };
  const status = errorCodes[error.code]?.statuses[0] ?? 500;
  return { status, headers: status === 401 ? { "www-authenticate": "Bearer" } : {} };
}

// To the compiler, `instanceof` narrows every subclass of HookError to HookError.
function isRefusal(error: HookError): error is Refusal {
  return error instanceof Refusal;
}
