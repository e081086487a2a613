import type { HookSettings } from "../../runtime/contract/catalog/definition.js";
import {
  type Kind,
  kinds,
  type Permissions,
  type Requirement,
} from "../../runtime/contract/catalog/kinds.js";
import { maxAttempts, type RetryPolicy } from "../../runtime/contract/catalog/retry.js";
import type { Features } from "../../runtime/host/features.js";
import { kindTraits } from "./kinds/index.js";
import type { SchemaObject } from "./model.js";
import { code, codeList } from "./prose.js";

/** A key of a hook that the runtime reads. */
export type SettingKey = keyof HookSettings;

/** Settings as a catalog writes them: on a hook, under `defaults`, or on a side of `open`. */
export type WrittenSettings = Partial<Omit<HookSettings, "permissions">> & {
  readonly permissions?: Partial<Permissions>;
};

/** All that the generator knows of one key, but for what a change to it breaks. */
export interface HookKey<Key extends SettingKey> {
  /** Its entry in catalog.schema.json. A `$ref` is to a definition that `defaults` and `open` share. */
  readonly schema: SchemaObject;
  /** The kinds that take it. Absent: all do. */
  readonly kinds?: readonly Kind[];
  /** Its value in the model. Absent: as the hook writes it, and left out if that is `false`. */
  readonly resolve?: (own: WrittenSettings, defaults: WrittenSettings, kind: Kind) => HookSettings[Key];
  /** The optional parts of the runtime that a hook with this key needs. */
  readonly features?: readonly (keyof Features)[];
  /** Its rows in the docs, as prose by label. Only text makes a row. */
  readonly facts: (
    settings: HookSettings,
    kind: Kind,
  ) => Readonly<Record<string, string | false | undefined>>;
}

/** Every key that the runtime reads, in the order that the model and the docs give them. */
export const hookKeys: { readonly [Key in SettingKey]: HookKey<Key> } = {
  permissions: {
    schema: { $ref: "#/$defs/permissions" },
    resolve(own, defaults, kind) {
      const side = (name: keyof Permissions): Requirement =>
        own.permissions?.[name] ?? defaults.permissions?.[name] ?? kindTraits[kind].defaults[name];
      return { invoke: side("invoke"), handle: side("handle") };
    },
    facts: ({ permissions: { invoke, handle }, trusted, service }, kind) => ({
      Invoke: service
        ? whoMayInvoke({ permissions: { invoke, handle }, service })
        : whoMay(invoke) + (kind === "call" && invoke !== "host" ? ", if allowlisted" : ""),
      Handle: whoMay(handle) + (trusted ? ", in the host's process only" : ""),
    }),
  },
  priority: {
    schema: { $ref: "#/$defs/priority" },
    resolve: (own, defaults) => own.priority ?? defaults.priority ?? 100,
    facts: ({ priority }, kind) => ({ Priority: !kinds[kind].exclusive && `${priority}, lowest first` }),
  },
  timeout: {
    schema: { $ref: "#/$defs/timeout" },
    resolve: (own, defaults) => own.timeout ?? defaults.timeout ?? 5000,
    facts: ({ timeout }) => ({ Timeout: timeout === 0 ? "None" : `${timeout} ms per handler` }),
  },
  errorPolicy: {
    schema: { $ref: "#/$defs/errorPolicy" },
    resolve: (own, defaults, kind) =>
      own.errorPolicy ?? defaults.errorPolicy ?? kindTraits[kind].defaults.errorPolicy,
    facts: ({ errorPolicy }) => ({
      "On failure":
        errorPolicy === "abort" ? "`abort`: the dispatch fails" : "`continue`: logged and passed over",
    }),
  },
  onVoid: {
    schema: { $ref: "#/$defs/onVoid" },
    kinds: ["filter"],
    resolve: (own, defaults) => own.onVoid ?? defaults.onVoid ?? "keep",
    facts: ({ onVoid }) => ({
      "No return":
        onVoid === "error" ? "`error`: a handler must return the value" : "`keep`: the value stays as it is",
    }),
  },
  detached: {
    schema: { description: "action: the caller does not wait for the handlers.", type: "boolean" },
    kinds: ["action"],
    features: ["detach"],
    facts: ({ detached, durable }) => ({
      Delivery: detached && !durable && "Detached: the caller does not wait",
    }),
  },
  trusted: {
    schema: { description: "Only plugins in the host's process may handle it.", type: "boolean" },
    // The row of `permissions` says it.
    facts: () => ({}),
  },
  applyDefaults: {
    schema: { description: "Fills in the `default` of each absent field of the input.", type: "boolean" },
    resolve: (own, defaults) => own.applyDefaults ?? defaults.applyDefaults,
    facts: ({ applyDefaults }) => ({
      Defaults: applyDefaults && "Applied to the absent fields of the input",
    }),
  },
  target: {
    schema: {
      description: "call: a list of the input fields that select a claimed handler.",
      type: "array",
      minItems: 1,
      uniqueItems: true,
      items: { type: "string" },
    },
    kinds: ["call"],
    features: ["claims", "order"],
    facts: ({ target }) => ({ Target: target && codeList(target) }),
  },
  service: {
    schema: {
      description: "call: plugins that have its capabilities find it on ctx. No other caller can reach it.",
      type: "boolean",
    },
    kinds: ["call"],
    features: ["services"],
    // The docs give it a row of its own, which needs the hook's name.
    facts: () => ({}),
  },
  durable: {
    schema: {
      description: "action: it is queued, and retried for each handler until it succeeds.",
      type: "boolean",
    },
    kinds: ["action"],
    features: ["background"],
    facts: ({ durable }) => ({ Delivery: durable && "Durable: queued, and retried per handler" }),
  },
  retry: {
    schema: {
      description: "A durable action: how failed deliveries are retried. Default: the host's tasks option.",
      type: "object",
      additionalProperties: false,
      minProperties: 1,
      properties: {
        attempts: {
          description: "How often a delivery may fail before it is given up.",
          type: "integer",
          minimum: 1,
          maximum: maxAttempts,
        },
        delay: {
          description:
            "Milliseconds to wait after the first failure. The wait doubles with each further one.",
          type: "integer",
          minimum: 0,
        },
        maxDelay: { description: "The longest wait, in milliseconds.", type: "integer", minimum: 0 },
      },
    },
    kinds: ["action"],
    facts: ({ retry }) => ({ Retries: retry && retryInWords(retry) }),
  },
  value: {
    schema: {
      description: "filter: the input field that handlers transform. Default: the whole input.",
      type: "string",
    },
    kinds: ["filter"],
    // The row of what a handler changes says it.
    facts: () => ({}),
  },
  cancellable: {
    schema: { description: "filter: a handler may return false to stop the chain.", type: "boolean" },
    kinds: ["filter"],
    facts: ({ cancellable }) => ({
      Cancelling:
        cancellable &&
        "A handler may return `false`. The caller gets `{ cancelled: false, value }` or `{ cancelled: true, by }`",
    }),
  },
  parallel: {
    schema: { description: "action, collect: the handlers run at the same time.", type: "boolean" },
    kinds: ["action", "collect"],
    features: ["parallel"],
    facts: ({ parallel }) => ({ Concurrency: parallel && "Parallel: the handlers run at the same time" }),
  },
  dedupeBy: {
    schema: {
      description: "collect: of the items that share this field, only the last stays.",
      type: "string",
    },
    kinds: ["collect"],
    facts: ({ dedupeBy }) => ({
      Duplicates: dedupeBy !== undefined && `Of the items that share ${code(dedupeBy)}, the last stays`,
    }),
  },
};

/** The names of those keys. */
export const settingKeys = Object.keys(hookKeys) as readonly SettingKey[];

/** The keys that hooks of one kind take. */
export function keysOfKind(kind: Kind): SettingKey[] {
  return settingKeys.filter((key) => hookKeys[key].kinds?.includes(kind) ?? true);
}

/** A hook's own settings, else its file's, else its kind's. */
export function resolveSettings(
  kind: Kind,
  own: WrittenSettings,
  defaults: WrittenSettings = {},
): HookSettings {
  const settings: Partial<Record<SettingKey, unknown>> = {};
  for (const key of keysOfKind(kind)) {
    const value = hookKeys[key].resolve?.(own, defaults, kind) ?? own[key];
    if (value !== undefined && value !== false) settings[key] = value;
  }
  return settings as HookSettings;
}

/** What a retry policy sets, such as `8 attempts, first wait 500 ms`. */
export function retryInWords({ attempts, delay, maxDelay }: RetryPolicy): string {
  return [
    attempts !== undefined && `${attempts} ${attempts === 1 ? "attempt" : "attempts"}`,
    delay !== undefined && `first wait ${delay} ms`,
    maxDelay !== undefined && `longest wait ${maxDelay} ms`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** Who meets a requirement. */
export function whoMay(requirement: Requirement): string {
  if (requirement === "host") return "Host only";
  return requirement.length === 0 ? "Anyone" : requirement.map(code).join(" + ");
}

/** Who may invoke a hook. */
export function whoMayInvoke({
  permissions: { invoke },
  service,
}: Pick<HookSettings, "permissions" | "service">): string {
  if (!service) return whoMay(invoke);
  return invoke.length === 0 ? "Any plugin" : `Plugins with ${whoMay(invoke)}`;
}

/** Whether callers outside the host may invoke it, so that it has an HTTP route. */
export function isRouted({ permissions, service }: HookSettings): boolean {
  return permissions.invoke !== "host" && !service;
}
