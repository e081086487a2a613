import type { Validator } from "../contract/definition.js";
import type { Issue } from "../contract/hook-error.js";
import { anyJson } from "./checks.js";
import type { CompiledSchema } from "./compiled-schema.js";
import { issuesOf } from "./issues.js";
import { jsonIssue } from "./json.js";
import { memoized, validate } from "./memo.js";
import { Outline, type OutlineData, type Sieve } from "./outline.js";

/** A schema's validator. Its outline passes the usual valid value, and its compiled code judges all the rest. */
export class SchemaValidator implements Validator {
  readonly sieve: Sieve;
  readonly compiled: CompiledSchema;
  readonly #schema: CompiledSchema;
  private isOpen: boolean | undefined = undefined;

  /** `outline` is a function because it names other validators, which may be declared later. */
  constructor(compiled: CompiledSchema, outline?: () => OutlineData) {
    this.sieve = outline ? new Outline(outline) : new CompiledSieve(compiled);
    this.compiled = memoized(compiled);
    this.#schema = compiled;
  }

  get acceptsMissing(): boolean {
    return (this.isOpen ??= this.compiled(undefined) && this.compiled({}));
  }

  issuesIn(value: unknown): readonly Issue[] | undefined {
    return this.sieve.passes(value, 1) ? undefined : this.judge(value);
  }

  private judge(value: unknown): readonly Issue[] | undefined {
    // JSON first, because compiled code would recurse without end on a circular value.
    return (
      anyJson.issuesIn(value) ??
      (validate(this.#schema, value) ? undefined : issuesOf(this.#schema.errors ?? []))
    );
  }
}

/** Stands in where a schema has no outline. */
class CompiledSieve implements Sieve {
  readonly outright = 0;
  private readonly compiled: CompiledSchema;

  constructor(compiled: CompiledSchema) {
    this.compiled = compiled;
  }

  passes(value: unknown, depth: number): boolean {
    return jsonIssue(value, depth) === undefined && validate(this.compiled, value);
  }
}
