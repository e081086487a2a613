import type { Kind, Permissions } from "../../../runtime/contract/catalog/kinds.js";
import type { Json, Schema, Tool } from "../../model/model.js";
import type { References } from "./source/references.js";
import type { SchemaConverter } from "./schema/converter.js";
import type { Selection } from "./selection.js";
import type { Findings, Located } from "./source/findings.js";
import type { SourceNode } from "./source/source-node.js";

/** A spot in the source, which findings can be about. */
export interface Origin extends Located {
  readonly findings: Findings;
}

/** An example as the source gives it. It is kept only if it fits the hook's schemas. */
export interface DraftExample {
  readonly input: Json | undefined;
  readonly output: Json | undefined;
  readonly at: SourceNode;
}

/** An operation, a webhook, a message or a tool, converted but not yet named. */
export interface DraftHook {
  /** What the source calls it, if anything. */
  readonly given: string | undefined;
  /** The words to name it by if no name can be made from `given`. */
  readonly fallback: string;
  /** What it was in the source, such as "operation". */
  readonly noun: string;
  readonly at: Origin;
  readonly area: string;
  readonly kind: Kind;
  readonly value?: string | undefined;
  readonly parallel?: true | undefined;
  readonly description: string;
  readonly deprecated?: string | undefined;
  /** The sides that differ from the defaults of its kind. */
  readonly permissions?: Partial<Permissions> | undefined;
  readonly mcp?:
    { readonly [Key in Exclude<keyof Tool, "portableName">]?: Tool[Key] | undefined } | undefined;
  /** The method and path of an operation, which whoever writes its handler needs. */
  readonly route?: string | undefined;
  /** The address of a message's channel. */
  readonly channel?: string | undefined;
  readonly metadata?: Schema | undefined;
  readonly input: Schema | undefined;
  readonly output: Schema | undefined;
  readonly example?: DraftExample | undefined;
}

/** A source, converted but not yet laid out in files. Its named schemas are still with the converter. */
export interface Draft {
  readonly info: {
    readonly name: string;
    readonly version: string;
    readonly description?: string | undefined;
  };
  readonly capabilities: ReadonlyMap<string, string>;
  /** What the source says of its areas, by their names. */
  readonly areas: ReadonlyMap<
    string,
    { readonly title?: string | undefined; readonly description?: string | undefined }
  >;
  readonly hooks: readonly DraftHook[];
  readonly converter: Pick<SchemaConverter, "finish">;
  readonly mayHaveTsTypes?: true;
}

/** One format's importer. It gets a file's documents, and gives nothing once it has refused them. */
export type Drafter = (
  roots: readonly [SourceNode, ...SourceNode[]],
  references: References,
  selection: Selection,
) => Draft | undefined;

/** Whether a hook will be an MCP tool. One that only the host may invoke cannot be. */
export function isTool({ kind, permissions }: DraftHook): boolean {
  return kind === "call" && permissions?.invoke !== "host";
}
