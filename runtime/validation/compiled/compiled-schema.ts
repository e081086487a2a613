/** One failed keyword, as Ajv reports it. */
export interface KeywordError {
  readonly instancePath: string;
  readonly schemaPath?: string;
  readonly keyword: string;
  readonly params: Readonly<Record<string, unknown>>;
  readonly message?: string | undefined;
}

/** A schema as Ajv compiles it. After it returns `false`, `errors` says why. */
export interface CompiledSchema {
  (value: unknown): boolean;
  errors?: readonly KeywordError[] | null | undefined;
}
