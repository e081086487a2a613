import { compareText } from "../model/json.js";
import { diagnosticTable } from "./diagnostic-table.js";

/** A stretch of one line in a file. Lines and columns count from 1, columns in UTF-16 code units. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly length: number;
  /** The text of the line, or of a part of it if it is very long. */
  readonly source: string;
  /** The column at which `source` starts, if not the first. */
  readonly sourceColumn?: number;
}

/** The stable name of one kind of diagnostic. */
export type DiagnosticCode = keyof typeof diagnosticTable;

/** Something wrong or doubtful, with its place where it has one. */
export interface Diagnostic extends Partial<Place> {
  readonly code: DiagnosticCode;
  readonly severity: "error" | "warning";
  readonly message: string;
  /** How to mend it. */
  readonly help: string;
  /** The other places involved, such as the first of two definitions. */
  readonly related?: readonly Place[];
}

type Entry<Code extends DiagnosticCode> = (typeof diagnosticTable)[Code];
type Taken<F> = F extends (params: infer Params) => string ? Params : never;

/** What a code's message and help are made from. */
export type ParamsOf<Code extends DiagnosticCode> = object &
  Taken<Entry<Code>["message"]> &
  Taken<Entry<Code>["help"]>;

/** Makes a diagnostic from its entry in the table. */
export function diagnose<Code extends DiagnosticCode>(
  code: Code,
  params: ParamsOf<Code>,
  place?: Partial<Place>,
  related: readonly Place[] = [],
): Diagnostic {
  const { severity, message, help } = diagnosticTable[code];
  return {
    code,
    severity,
    message: message(params as never),
    help: help(params as never),
    ...place,
    ...(related.length > 0 && { related }),
  };
}

/** Whether any of them stops generation. */
export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === "error");
}

/** Orders by file, line and column. */
export function byPlace(a: Partial<Place>, b: Partial<Place>): number {
  return (
    compareText(a.file ?? "", b.file ?? "") ||
    (a.line ?? 0) - (b.line ?? 0) ||
    (a.column ?? 0) - (b.column ?? 0)
  );
}
