import type { Validator } from "../../contract/catalog/definition.js";
import type { SchemaData } from "../../contract/plugins/plugin-catalog.js";
import { boundedPattern } from "../../transports/guest/bounded-pattern.js";
import type { CompiledSchema } from "../../validation/compiled/compiled-schema.js";
import { SchemaValidator } from "../../validation/compiled/schema-validator.js";
import type { Fields } from "../../validation/fields.js";
import { keywords, rulesOf } from "./keywords.js";
import { type Check, type Compiler, Run } from "./run.js";
import { Tables } from "./tables.js";

/** Makes validators of schemas that are well formed, and whose references lead to `named`. It writes no code. */
export class SchemaSet implements Compiler {
  readonly #named: ReadonlyMap<string, SchemaData>;
  readonly #checks = new Map<SchemaData, Check>();
  readonly #patterns = new Map<string, ReturnType<Compiler["pattern"]>>();
  readonly #tables = new Tables(this);

  constructor(named: Readonly<Record<string, SchemaData>> = {}) {
    this.#named = new Map(Object.entries(named));
  }

  /** A plain schema gets a table as in generated code, which passes a valid value of any size in one walk. */
  validatorOf(schema: SchemaData): Validator {
    const check = this.checkOf(schema);
    const compiled: CompiledSchema = (value) =>
      (compiled.errors = new Run().faultsOf(check, value, "")).length === 0;
    return new SchemaValidator(compiled, this.#tables.sourceOf(schema));
  }

  named(name: string): SchemaData {
    return this.#named.get(name) as SchemaData;
  }

  unaliased(schema: SchemaData): SchemaData {
    while (rulesOf(schema).join() === "$ref") schema = this.named((schema as Fields)["$ref"] as string);
    return schema;
  }

  /** Its keywords are read when a value first reaches it, since schemas may lead to each other. */
  checkOf(schema: SchemaData): Check {
    let known = this.#checks.get(schema);
    if (known) return known;
    let parts: Check[] | undefined;
    known = (value, path, run) => {
      run.enter();
      if (schema === false) run.fail(path, "false schema");
      parts ??= rulesOf(schema).flatMap(
        (keyword) =>
          keywords.get(keyword)?.check?.((schema as Fields)[keyword] as never, schema as Fields, this) ?? [],
      );
      run.spend(parts.length);
      for (const part of parts) part(value, path, run);
      run.leave();
    };
    this.#checks.set(schema, known);
    return known;
  }

  /** Throws a `SyntaxError` for a pattern that cannot be matched in bounded time. */
  pattern(source: string): ReturnType<Compiler["pattern"]> {
    let known = this.#patterns.get(source);
    if (!known) {
      const matches = boundedPattern(source);
      this.#patterns.set(source, (known = (text, run) => matches(text, run.spend)));
    }
    return known;
  }
}
