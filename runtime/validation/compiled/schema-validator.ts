import type { Validator } from "../../contract/catalog/definition.js";
import type { Issue } from "../../contract/hook-error.js";
import { anyJson } from "../checks.js";
import type { CompiledSchema } from "./compiled-schema.js";
import { issuesOf } from "./issues.js";
import { jsonIssue } from "../json.js";
import { memoized, validate } from "./memo.js";
import { type FastCheck, TableCheck, type TableData } from "./table.js";

/** A schema's validator. Its table passes the usual valid value, and its compiled code decides on all the rest. */
export class SchemaValidator implements Validator {
  /** The check that is tried first. Its name is part of the public API. */
  readonly sieve: FastCheck;
  readonly compiled: CompiledSchema;
  private readonly schema: CompiledSchema;
  private isOpen: boolean | undefined = undefined;

  /** `table` is a function because it names other validators, which may be declared later. */
  constructor(compiled: CompiledSchema, table?: () => TableData) {
    this.sieve = table ? new TableCheck(table) : new CompiledCheck(compiled);
    this.compiled = memoized(compiled);
    this.schema = compiled;
  }

  get acceptsMissing(): boolean {
    return (this.isOpen ??= this.compiled(undefined) && this.compiled({}));
  }

  issuesIn(value: unknown): readonly Issue[] | undefined {
    return this.sieve.passes(value, 1) ? undefined : compiledIssues(this.schema, value);
  }
}

function compiledIssues(schema: CompiledSchema, value: unknown): readonly Issue[] | undefined {
  // JSON first, because compiled code would recurse without end on a circular value.
  return anyJson.issuesIn(value) ?? (validate(schema, value) ? undefined : issuesOf(schema.errors ?? []));
}

/** Stands in where a schema has no table. */
class CompiledCheck implements FastCheck {
  readonly outright = 0;
  private readonly schema: CompiledSchema;

  constructor(schema: CompiledSchema) {
    this.schema = schema;
  }

  passes(value: unknown, depth: number): boolean {
    return jsonIssue(value, depth) === undefined && validate(this.schema, value);
  }
}
