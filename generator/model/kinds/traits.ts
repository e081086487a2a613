import type { HookSettings } from "../../../runtime/contract/catalog/definition.js";
import type { ErrorPolicy, Permissions } from "../../../runtime/contract/catalog/kinds.js";
import type { Features } from "../../../runtime/host/features.js";

/** What a handler returns or a caller gets, in no language. Each emitter says how it writes each form. */
export interface Result {
  /**
   * - `none`: there is no result.
   * - `ignored`: there may be one, and nobody reads it.
   * - `output`: a value of the hook's output. For a hook that has no output it counts as `none`.
   * - `list`: a list of such values.
   * - `verdict`: `true`, `false` or `{ allow, reason?, details? }`.
   * - `gateOutcome`: `{ allow, reason?, blockedBy?, details? }`.
   * - `filterOutcome`: `{ cancelled: false, value }` or `{ cancelled: true, by }`.
   */
  readonly form: "none" | "ignored" | "output" | "list" | "verdict" | "gateOutcome" | "filterOutcome";
  /** It may be left out. */
  readonly optional?: boolean;
  /** A constant that may stand in its place: `null` to pass, or `false` to cancel. */
  readonly or?: null | false;
}

/** All that the generator knows of one kind of hook. The reader, the emitters and the commands ask here. */
export interface KindTraits {
  /**
   * - `none`: its hooks have no output.
   * - `optional`: a hook may declare one.
   * - `any`: a hook may declare one, and otherwise it is any JSON.
   * - `input`: it is the input, or the field of it that `value` names.
   */
  readonly output: "none" | "optional" | "any" | "input";
  /** Ends the name of the output's type, as in `PostsGetOutput`. */
  readonly outputSuffix: string;
  handlerResult(settings: HookSettings): Result;
  callerResult(settings: HookSettings): Result;
  /** What holds where a hook does not say. `mcp`: it is a tool, if others than the host may invoke it. */
  readonly defaults: Permissions & { readonly errorPolicy: ErrorPolicy; readonly mcp: boolean };
  /** The optional parts of the runtime that it needs. */
  readonly features: readonly (keyof Features)[];
  /** The HTTP statuses that its route may fail with, besides those that every route may. */
  readonly statuses: readonly number[];
  /** Its colour on the reference site, in degrees of OKLCH. */
  readonly hue: number;
  readonly text: {
    /** What an editor shows beside the kind's name. */
    readonly summary: string;
    /** In the docs: how it runs. */
    readonly runs: string;
    /** In the docs: what a handler can change. */
    readonly changes: string;
    /** In the docs: the heading of the output's table. */
    readonly gives: string;
    /** In OpenAPI: what its route's 200 means. */
    readonly response: string;
    /** In OpenAPI: what a webhook's 200 means. */
    readonly reply: string;
    /** In OpenAPI: what a webhook's 204 means. */
    readonly emptyReply: string;
  };
}
