/** The eight kinds of hook. `exclusive` says that one handler serves a dispatch, where the others run many. */
export const kinds = {
  call: { exclusive: true },
  action: { exclusive: false },
  filter: { exclusive: false },
  gate: { exclusive: false },
  first: { exclusive: false },
  collect: { exclusive: false },
  provider: { exclusive: true },
  task: { exclusive: true },
} as const;

/** How a hook runs its handlers and what its caller gets. */
export type Kind = keyof typeof kinds;

/** What a handler's failure does to the dispatch: end it, or be logged and passed over. */
export type ErrorPolicy = "abort" | "continue";

/** Who may do something: the host alone, or whoever holds all of these capabilities. */
export type Requirement = "host" | readonly string[];

/** Who may invoke a hook, and who may handle it. */
export interface Permissions {
  readonly invoke: Requirement;
  readonly handle: Requirement;
}

/** The kinds that run many handlers. Each has a rule of its own. */
export type RuledKind = { [K in Kind]: (typeof kinds)[K]["exclusive"] extends true ? never : K }[Kind];
