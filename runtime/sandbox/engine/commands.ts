// What the host and a thread's runner tell each other, around the messages of the guest protocol.
import type { ErrorCode } from "../../contract/error-codes.js";
import type { Program, Snapshot } from "./program.js";

/** What a new instance does before it is dropped again: load and set up a plugin, or tear one down. */
export type LifecycleStep = "manifest" | "teardown";

/** What came of a lifecycle step. */
export interface Outcome {
  /** The guest's log lines, and its answer or its loss. */
  readonly outputs: readonly Output[];
  readonly snapshot: Snapshot | undefined;
}

/** Starts an instance, whose CPU time counts against `tenant`. */
export interface Opening {
  readonly program: Program;
  readonly tenant: string;
  readonly step?: LifecycleStep;
}

/** From the host, about one instance: a message for it, its start, its end, or how much of its output has been read. */
export type Command =
  | readonly [instance: number, what: string | Opening | { readonly close: true } | { readonly read: number }]
  /** The most memory that the thread's idle instances may hold. */
  | readonly [instance: 0, what: { readonly maxHeapBytes: number }];

/** A run that was lost with its machine. It is no message of the protocol, so a guest cannot forge it. */
export interface LostRun {
  readonly id: number;
  readonly error: { readonly code: ErrorCode; readonly message: string };
  readonly isCulprit: boolean;
}

/** A guest's message, a lost run, or the wish that new runs go to a new instance, so that this one can finish. */
export type Output = string | LostRun | { readonly isRetired: true };

/** To the host: the output of one instance, or the end of its lifecycle step. */
export type Report = readonly [instance: number, what: Output | Outcome];

/** The host says how much of an instance's output it has read, each time that this much has added up. */
export const readReportBytes = 2 ** 20;
