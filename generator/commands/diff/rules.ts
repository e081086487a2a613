import type { Rule } from "./rule.js";
import { settingRules } from "./settings.js";

/** Every kind of change. An id is part of the public interface: it is never renamed or reused. */
export const rules = {
  "hook-added": { breaks: "nobody", about: "A hook is new." },
  "hook-removed": { breaks: "both", about: "A hook is gone, or has another name." },
  "hook-deprecated": { breaks: "nobody", about: "A hook is now deprecated." },
  "kind-changed": { breaks: "both", about: "A hook has another kind. Its other changes are not compared." },
  "role-changed": { breaks: "handlers", about: "A hook gained a role, lost it, or has another one." },
  "route-added": { breaks: "handlers", about: "A plugin's call now takes HTTP requests from anyone." },
  "route-changed": { breaks: "callers", about: "A route is gone, or has another method or path." },
  "capability-added": { breaks: "nobody", about: "A capability is new." },
  "capability-removed": { breaks: "both", about: "A capability that manifests may name is gone." },
  "open-hooks-added": { breaks: "nobody", about: "Undeclared actions or filters are now allowed." },
  "open-hooks-removed": { breaks: "both", about: "Undeclared actions or filters are no longer allowed." },
  "schema-added": { breaks: "nobody", about: "A schema name is new." },
  "schema-removed": {
    breaks: "nobody",
    about: "A schema name is gone, and its type with it. Values are compared at each hook.",
  },
  reworded: {
    breaks: "nobody",
    about: "Only descriptions, examples or the way a schema is written changed.",
  },

  ...settingRules,

  "tool-added": { breaks: "nobody", about: "A hook is now an MCP tool." },
  "tool-removed": { breaks: "callers", about: "A hook is no longer an MCP tool." },
  "tool-renamed": { breaks: "callers", about: "A tool has another canonical or portable name." },
  "tool-rewrapped": {
    breaks: "callers",
    about: "A tool's input or result moved into or out of its wrapping object.",
  },
  "tool-hints-changed": { breaks: "nobody", about: "A tool has other hints, such as `readOnly`." },

  "input-removed": { breaks: "both", about: "A hook no longer takes input." },
  "output-added": { breaks: "handlers", about: "A hook that had no output has one." },
  "output-removed": { breaks: "callers", about: "A hook no longer has an output." },
  "metadata-removed": { breaks: "handlers", about: "A hook no longer declares its `metadata`." },
  "error-added": { breaks: "nobody", about: "A hook may be rejected for a new reason." },
  "error-removed": { breaks: "both", about: "A declared reason for a rejection is gone." },
  "error-data-changed": { breaks: "both", about: "A declared error gained or lost its `data`." },
  "field-added": { breaks: "nobody", about: "An optional field is new." },
  "field-removed": {
    breaks: "receivers",
    about: "A field is gone. Its senders break too if it is an input or is now refused.",
  },
  "field-required": { breaks: "senders", about: "A field, old or new, is now required." },
  "field-optional": { breaks: "receivers", about: "A field is no longer required." },
  "field-deprecated": { breaks: "nobody", about: "A field is now deprecated." },
  "field-default-changed": { breaks: "senders", about: "A field has another default value." },
  "field-default-removed": {
    breaks: "both",
    about: "A field lost the default that `applyDefaults` filled in.",
  },
  "ts-type-changed": { breaks: "both", about: "A value gained a `tsType`, lost it, or has another one." },
  "field-refused": { breaks: "senders", about: "A field or item that was allowed is refused." },
  "field-allowed": {
    breaks: "receivers",
    about: "A field or item that was refused is allowed, as in a closed object.",
  },
  "object-closed": { breaks: "nobody", about: "An object now refuses undeclared fields." },
  "object-opened": { breaks: "nobody", about: "An object no longer refuses undeclared fields." },
  "type-narrowed": { breaks: "senders", about: "A value can no longer have some type." },
  "type-widened": { breaks: "receivers", about: "A value can have another type." },
  "enum-narrowed": { breaks: "senders", about: "An `enum` or `const` lost a value, or is new." },
  "enum-widened": { breaks: "receivers", about: "An `enum` or `const` gained a value, or is gone." },
  "union-narrowed": { breaks: "senders", about: "A union lost a variant." },
  "union-widened": { breaks: "receivers", about: "A union gained a variant." },
  "bound-tightened": { breaks: "senders", about: "A limit on a number, a length or a count is stricter." },
  "bound-loosened": { breaks: "receivers", about: "A limit on a number, a length or a count is looser." },
  "constraint-tightened": {
    breaks: "senders",
    about: "A `pattern`, `format`, `multipleOf` or other rule is new or stricter.",
  },
  "constraint-loosened": {
    breaks: "receivers",
    about: "A `pattern`, `format`, `multipleOf` or other rule is gone or looser.",
  },
} as const satisfies Record<string, Rule>;

/** The stable name of one kind of change. */
export type RuleId = keyof typeof rules;
