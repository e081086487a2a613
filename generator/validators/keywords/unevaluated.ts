import { _, type Code, type CodeKeywordDefinition, type KeywordCxt, type Name } from "ajv/dist/core.js";
import type { Annotation, IndexAnnotation, IrObject, KeyAnnotation, Unevaluated } from "../ir.js";
import { forEachIndex } from "./arrays.js";
import { anyOf, apply, attempt, itemAt } from "./context.js";
import { checkEntry, forEachKey, isKnown } from "./objects.js";

/** Ajv copies a schema's context into those of its subschemas, so these reach every `setFlag` inside it. */
interface Flagged {
  flags?: readonly Name[];
}

/** Declares the flags that record which branches a value passed. It must be the first keyword. */
export const flagsKeyword: CodeKeywordDefinition = {
  keyword: "flags",
  code(cxt) {
    (cxt.it as Flagged).flags = Array.from({ length: cxt.schema as number }, () =>
      cxt.gen.var("flag", false),
    );
  },
};

/** `unevaluatedProperties` and `unevaluatedItems`, which Ajv gets wrong beside `contains`, `items` and `if`. They come last. */
export const unevaluatedKeywords: CodeKeywordDefinition[] = [
  {
    keyword: "setFlag",
    code(cxt) {
      const { flag, node } = cxt.schema as NonNullable<IrObject["setFlag"]>;
      cxt.gen.assign(flagOf(cxt, flag), apply(cxt, node));
    },
  },
  {
    keyword: "unevaluatedProperties",
    type: "object",
    code(cxt) {
      const { evaluated, node } = cxt.schema as Unevaluated<KeyAnnotation>;
      if (node === true) return;
      forEachKey(cxt, (key) => {
        const covered = evaluated.map((each) =>
          provided(cxt, each, () => isKnown(cxt, key, each.names ?? [], each.patterns ?? [])),
        );
        cxt.gen.if(_`!${anyOf(covered)}`, () => checkEntry(cxt, key, node));
      });
    },
  },
  {
    keyword: "unevaluatedItems",
    type: "array",
    code(cxt) {
      const { gen } = cxt;
      const { evaluated, node } = cxt.schema as Unevaluated<IndexAnnotation>;
      if (node === true) return;
      forEachIndex(cxt, 0, (index) => {
        const counted = evaluated.map((each) => provided(cxt, each, () => _`${index} < ${each.count}`));
        const covered = gen.let("covered", anyOf(counted));
        for (const each of evaluated) {
          const { matching } = each;
          if (matching === undefined) continue;
          gen.if(
            provided(cxt, each, () => _`!${covered}`),
            () => gen.assign(covered, attempt(cxt, matching, itemAt(index))),
          );
        }
        gen.if(_`!${covered}`, () => apply(cxt, node, itemAt(index)));
      });
    },
  },
];

function flagOf(cxt: KeywordCxt, flag: number): Name {
  return (cxt.it as Flagged).flags?.[flag] as Name;
}

/** Whether an annotation counts, and includes the key or index at hand. */
function provided(cxt: KeywordCxt, { when, all }: Annotation, includes: () => Code): Code {
  return when.reduce((rest, flag) => _`${flagOf(cxt, flag)} && ${rest}`, all ? _`true` : includes());
}
