import { createRequire } from "node:module";
import { EVENT_ID, getScalarValue, parseEvents, SCALAR_STYLE, YAMLException } from "js-yaml";
import type * as Yaml from "yaml";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import type { SourceText } from "../../diagnostics/source-text.js";
import { limits } from "../../model/limits.js";
import { jsonCommentIn, pasteMistakeAt, typeMistakeAt } from "./stray-text.js";

/** A piece of YAML or JSON as written: scalars are still text, and aliases are not followed. */
export interface SyntaxNode {
  readonly kind: "map" | "list" | "plain" | "quoted" | "alias";
  /** Offsets in the text. `start` is -1 for a value that was left out. */
  readonly start: number;
  readonly end: number;
  /** A scalar's content, or the anchor that an alias names. */
  readonly text: string;
  readonly anchor: string | undefined;
  readonly tag: string | undefined;
  /** A list's items, or a map's keys and values in turn. */
  readonly items: readonly SyntaxNode[];
}

/** The root of each document in a file, or why there are none. */
export interface Syntax {
  readonly roots: readonly SyntaxNode[];
  readonly diagnostics: readonly Diagnostic[];
}

const none: readonly SyntaxNode[] = [];
const longestToExplain = 2_000_000;

/**
 * Parses a file. js-yaml goes first, which halves the time of `lint` on 1,000 hooks and takes a sixth off a cold run.
 * What it refuses goes to yaml, which explains mistakes better and accepts a closing bracket in line with its key.
 */
export function parseSyntax(source: SourceText): Syntax {
  const refusal = (diagnostic: Diagnostic): Syntax => ({ roots: [], diagnostics: [diagnostic] });
  if (isTooDense(source.text)) return refusal(diagnose("too-many-values", {}, source.place(0)));
  const comment = jsonCommentIn(source);
  if (comment) return refusal(comment);
  try {
    const roots = parseQuickly(source.text);
    return roots ? { roots, diagnostics: [] } : parseCarefully(source);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const place = source.place(Math.min(error.mark?.position ?? 0, source.text.length));
    if (error.reason.includes("maxDepth")) return refusal(diagnose("too-deep", {}, place));
    const unprintable = /non-printable|null byte/.test(error.reason);
    if (unprintable || (source.text.length > longestToExplain && error.reason !== "deficient indentation")) {
      return refusal(
        diagnose("syntax", { reason: error.reason, cause: unprintable ? "CONTROL" : "" }, place),
      );
    }
    return parseCarefully(source);
  }
}

function isTooDense(text: string): boolean {
  if (text.length <= limits.fileValues) return false;
  const separator = /[,:[{]|[-?]\s/g;
  let count = 0;
  while (count <= limits.fileValues && separator.test(text)) count++;
  return count > limits.fileValues;
}

/** Nothing if a tag must be resolved, as `!<…>` and those under a `%TAG` must: js-yaml gives it as it is written. */
function parseQuickly(text: string): SyntaxNode[] | undefined {
  const roots: SyntaxNode[] = [];
  const open: SyntaxNode[][] = [];
  const slice = (start: number, end: number): string | undefined =>
    start < 0 ? undefined : text.slice(start, end);
  let siblings = roots;
  let hasTagDirective: boolean | undefined;
  // The exact limit is applied later, where aliases count too.
  for (const event of parseEvents(text, { maxDepth: limits.depth + 8 })) {
    if (event.type === EVENT_ID.DOCUMENT) open.push(siblings);
    else if (event.type === EVENT_ID.POP) siblings = open.pop()!;
    else if (event.type === EVENT_ID.ALIAS) {
      const { anchorStart, anchorEnd: end } = event;
      const name = text.slice(anchorStart, end);
      siblings.push({
        kind: "alias",
        start: anchorStart - 1,
        end,
        text: name,
        anchor: undefined,
        tag: undefined,
        items: none,
      });
    } else {
      const anchor = slice(event.anchorStart, event.anchorEnd);
      const tag = slice(event.tagStart, event.tagEnd);
      if (tag !== undefined && (!/^!!\w+$/.test(tag) || (hasTagDirective ??= /^%TAG/m.test(text))))
        return undefined;
      if (event.type === EVENT_ID.SCALAR) {
        const kind = event.style === SCALAR_STYLE.PLAIN ? "plain" : "quoted";
        const quote = Number(
          event.style === SCALAR_STYLE.SINGLE_QUOTED || event.style === SCALAR_STYLE.DOUBLE_QUOTED,
        );
        const start = event.valueStart - quote;
        siblings.push({
          kind,
          start,
          end: event.valueEnd + quote,
          text: getScalarValue(text, event),
          anchor,
          tag,
          items: none,
        });
      } else {
        const items: SyntaxNode[] = [];
        const kind = event.type === EVENT_ID.MAPPING ? "map" : "list";
        siblings.push({ kind, start: event.start, end: event.start + 1, text: "", anchor, tag, items });
        open.push(siblings);
        siblings = items;
      }
    }
  }
  return roots;
}

function parseCarefully(source: SourceText): Syntax {
  const yaml = createRequire(import.meta.url)("yaml") as typeof Yaml;
  const options = { schema: "failsafe", merge: false, uniqueKeys: false, prettyErrors: false };
  const documents = yaml.parseAllDocuments(source.text, options);
  // After one mistake a parser loses its footing, and what it says of later lines misleads.
  const errors = "empty" in documents ? documents.errors : documents.flatMap((document) => document.errors);
  const [error] = errors.sort((a, b) => a.pos[0] - b.pos[0]);
  if (error) {
    const place = source.place(Math.min(error.pos[0], source.text.trimEnd().length), error.pos[1]);
    const diagnostic =
      error.code === "RESOURCE_EXHAUSTION"
        ? diagnose("too-deep", {}, place)
        : (pasteMistakeAt(place) ??
          typeMistakeAt(place) ??
          diagnose("syntax", { reason: error.message, cause: error.code }, place));
    return { roots: [], diagnostics: [diagnostic] };
  }

  const convert = (node: unknown): SyntaxNode => {
    const blank = {
      kind: "plain",
      start: -1,
      end: -1,
      text: "",
      anchor: undefined,
      tag: undefined,
      items: none,
    } as const;
    if (!yaml.isNode(node)) return blank;
    const [start = -1, end = -1] = node.range ?? [];
    if (yaml.isAlias(node)) return { ...blank, kind: "alias", start, end, text: node.source };
    const common = { ...blank, start, end: start + 1, anchor: node.anchor, tag: node.tag };
    if (yaml.isSeq(node)) return { ...common, kind: "list", items: node.items.map(convert) };
    if (yaml.isMap(node)) {
      return {
        ...common,
        kind: "map",
        items: node.items.flatMap(({ key, value }) => [convert(key), convert(value)]),
      };
    }
    const kind = node.type === "PLAIN" ? "plain" : "quoted";
    return { ...common, kind, start: start === end ? -1 : start, end, text: node.source ?? "" };
  };
  return { roots: documents.map((document) => convert(document.contents)), diagnostics: [] };
}
