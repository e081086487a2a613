import { HookError } from "../../contract/hook-error.js";
import type { SchemaData } from "../../contract/plugins/plugin-catalog.js";
import type { KeywordError } from "../../validation/compiled/compiled-schema.js";
import { issueLimit } from "../../validation/compiled/issues.js";

/** What one value may cost. A step is about one keyword on one part of the value, or one character of a pattern. */
const maxSteps = 500_000;
/** How many schemas may be under way at once, which keeps the stack far from its end. */
const maxNesting = 640;

/** Adds a value's faults to `run.errors`. */
export type Check<Value = unknown> = (value: Value, path: string, run: Run) => void;

/** Makes the checks of the schemas and patterns that a keyword holds. */
export interface Compiler {
  checkOf(schema: SchemaData): Check;
  named(name: string): SchemaData;
  /** The schema that a mere reference stands for. */
  unaliased(schema: SchemaData): SchemaData;
  pattern(source: string): (text: string, run: Run) => boolean;
}

/** One check of one value. It throws `LimitExceeded` rather than go on for long, since no verdict would be true. */
export class Run {
  errors: KeywordError[] = [];
  #steps = 0;
  #nesting = 0;

  readonly spend = (steps: number): void => {
    if ((this.#steps += steps) > maxSteps) throw exceeded(`takes over ${maxSteps} steps`);
  };

  /** Pays for reading all of a value. */
  spendOn(value: unknown): void {
    this.spend(typeof value === "string" ? 1 + (value.length >> 5) : 1);
    if (typeof value !== "object" || value === null) return;
    for (const [key, held] of Object.entries(value)) {
      this.spend(key.length >> 5);
      this.spendOn(held);
    }
  }

  enter(): void {
    if (++this.#nesting > maxNesting) throw exceeded(`leads through over ${maxNesting} nested schemas`);
    this.spend(1);
  }

  leave(): void {
    this.#nesting--;
  }

  /** It has as many faults as a caller is told of. */
  get isFull(): boolean {
    return this.errors.length >= issueLimit;
  }

  fail(instancePath: string, keyword: string, params: KeywordError["params"] = {}): void {
    if (!this.isFull) this.errors.push({ instancePath, keyword, params });
  }

  /** The faults of a value, which do not count as this run's. */
  faultsOf(check: Check, value: unknown, path: string): KeywordError[] {
    const outer = this.errors;
    const own = (this.errors = []);
    check(value, path, this);
    this.errors = outer;
    return own;
  }

  passes(check: Check, value: unknown): boolean {
    return this.faultsOf(check, value, "").length === 0;
  }
}

function exceeded(fault: string): HookError {
  return new HookError("LimitExceeded", `Checking a value against a plugin's schema ${fault}.`);
}
