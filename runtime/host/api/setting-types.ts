import type { KeyValues, Updater } from "./state-types.js";

interface Field<Type, Value> {
  readonly type: Type;
  /** Its label in a form. */
  readonly title?: string | undefined;
  readonly description?: string | undefined;
  /** What `get` gives until the tenant sets it. */
  readonly default?: Value | undefined;
  readonly enum?: readonly Value[] | undefined;
  /** The plugin needs a value. Empty text is refused, and `host.plugins.list` says while it has none. */
  readonly required?: boolean | undefined;
}

interface TextField extends Field<"string", string> {
  readonly minLength?: number | undefined;
  readonly maxLength?: number | undefined;
  readonly pattern?: string | undefined;
  readonly format?: "email" | "hostname" | "uri" | "url" | "uuid" | "date" | "date-time" | undefined;
  /** It is stored encrypted, and only the plugin can read it. */
  readonly secret?: boolean | undefined;
}

interface NumberField extends Field<"number" | "integer", number> {
  readonly minimum?: number | undefined;
  readonly maximum?: number | undefined;
  readonly exclusiveMinimum?: number | undefined;
  readonly exclusiveMaximum?: number | undefined;
}

/** One setting that a plugin declares. */
export type SettingField = TextField | NumberField | Field<"boolean", boolean>;

/** A plugin's settings, by key. */
export type SettingFields = Readonly<Record<string, SettingField>>;

type ValueOf<F> = F extends { readonly enum: readonly (infer Value)[] }
  ? Value
  : F extends { readonly type: "string" }
    ? string
    : F extends { readonly type: "boolean" }
      ? boolean
      : number;

type CurrentOf<F> = F extends { readonly default: string | number | boolean }
  ? ValueOf<F>
  : ValueOf<F> | undefined;

/** The `ctx.settings` of a plugin that declares its settings. */
export interface Settings<Fields> extends Pick<KeyValues, "delete" | "list"> {
  // No call fits the overloads on `never`. They let this `ctx` be passed to a helper that takes any `Context`.
  get<Value>(key: never): Promise<Value | undefined>;
  /** The tenant's value, or else the default. */
  get<Key extends keyof Fields & string>(key: Key): Promise<CurrentOf<Fields[Key]>>;
  set<Key extends keyof Fields & string>(key: Key, value: ValueOf<Fields[Key]>): Promise<void>;
  update<Value>(key: never, updater: never): Promise<Value>;
  update<Key extends keyof Fields & string>(
    key: Key,
    updater: (current: CurrentOf<Fields[Key]>) => ReturnType<Updater<ValueOf<Fields[Key]>>>,
  ): Promise<ValueOf<Fields[Key]>>;
}
