import type { Rule } from "../schema/keywords.js";
import type { SourceNode } from "../source/source-node.js";

/** A JSON Schema that a library's converter is still making. */
export type Open = Record<string, unknown>;

const wider = "The schema accepts more than it did. Check the rule in a handler.";
const unchanged = "A value must fit as it is sent, and handlers get it unchanged.";

/** Each of these needs work in a handler, so every field that has one is named. */
const lost =
  (what: string, help: string) =>
  (at: SourceNode): void =>
    at.lose(`${what}, in \`${fieldOf(at)}\``, help);

/** What a library's schema can do and JSON Schema cannot, with the way to report each. */
const losses = {
  refinement: lost("a `refine`, `narrow` or `check`, which is code", wider),
  rule: lost("a rule that JSON Schema cannot express", wider),
  address: lost("the rule for a URL's protocol or host", `${wider} Or add a \`pattern\`.`),
  flags: lost("a regular expression that has flags, which a `pattern` cannot have", wider),
  type: lost(
    "a type that JSON does not have",
    "Any value is accepted there. Give it a schema in the catalog.",
  ),
  transform: lost(
    "a step that changes a value, such as `transform`, `trim` or `coerce`",
    `A catalog only checks. ${unchanged}`,
  ),
  pipe: lost("the later steps of a pipe, with their rules", `${wider} ${unchanged}`),
  library: lost(
    "any rule that its library leaves out of its JSON Schema",
    "hookspec knows only zod, ArkType and Valibot well enough to name such rules. Compare the schema with its source.",
  ),
  date: (at) =>
    at.findings.change("A `Date` became its ISO text", "Hooks carry JSON, so handlers get a string.", at),
} satisfies Record<string, (at: SourceNode) => void>;

export type Loss = keyof typeof losses;

/** The schema's name and the fields that lead to a node, as in `Post.author.name`. */
function fieldOf(at: SourceNode): string {
  const keys = at.path();
  const names: string[] = [];
  for (let index = 0; index < keys.length; index++)
    if (/^(?:\$defs|properties)$/.test(keys[index] as string)) names.push(keys[++index] as string);
  return names.join(".");
}

const lostKeyword = "~lost";

/** Leaves a keyword where a converter loses something, so that it is reported with the rest. */
export function mark(schema: Open, loss: Loss): Open {
  return Object.assign(schema, {
    [lostKeyword]: [...((schema[lostKeyword] as string[] | undefined) ?? []), loss],
  });
}

/** Reads the keywords whose meaning is another in a module's schemas. */
export const lossKeywords: ReadonlyMap<string, Rule> = new Map<string, Rule>([
  [
    lostKeyword,
    (node, conversion) => {
      for (const loss of node.value as Loss[]) losses[loss](node);
      conversion.lose("rule");
    },
  ],
  [
    "default",
    (node, { result }) => {
      if (node.value !== undefined) result.default = node.value;
      node.findings.change(
        "A `default` is no longer filled in",
        "In a catalog it is documentation. Handlers must apply it.",
        node,
      );
    },
  ],
]);
