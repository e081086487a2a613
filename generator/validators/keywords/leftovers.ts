import { _, type Code, type CodeKeywordDefinition, type KeywordCxt, type Name } from "ajv/dist/core.js";
import type { Cover, IndexCover, KeyCover, Leftovers, PlanObject } from "../plan.js";
import { forEachIndex } from "./arrays.js";
import { anyOf, apply, attempt, itemAt } from "./context.js";
import { checkEntry, forEachKey, isKnown } from "./objects.js";

/** Ajv copies a schema's context into those of its subschemas, so these reach every witness inside it. */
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
export const leftoverKeywords: CodeKeywordDefinition[] = [
  {
    keyword: "witness",
    code(cxt) {
      const { flag, plan } = cxt.schema as NonNullable<PlanObject["witness"]>;
      cxt.gen.assign(flagOf(cxt, flag), apply(cxt, plan));
    },
  },
  {
    keyword: "otherEntries",
    type: "object",
    code(cxt) {
      const { covers, plan } = cxt.schema as Leftovers<KeyCover>;
      if (plan === true) return;
      forEachKey(cxt, (key) => {
        const covered = covers.map((cover) =>
          provided(cxt, cover, () => isKnown(cxt, key, cover.names ?? [], cover.patterns ?? [])),
        );
        cxt.gen.if(_`!${anyOf(covered)}`, () => checkEntry(cxt, key, plan));
      });
    },
  },
  {
    keyword: "otherElements",
    type: "array",
    code(cxt) {
      const { gen } = cxt;
      const { covers, plan } = cxt.schema as Leftovers<IndexCover>;
      if (plan === true) return;
      forEachIndex(cxt, 0, (index) => {
        const counted = covers.map((cover) => provided(cxt, cover, () => _`${index} < ${cover.count}`));
        const covered = gen.let("covered", anyOf(counted));
        for (const cover of covers) {
          const { matching } = cover;
          if (matching === undefined) continue;
          gen.if(
            provided(cxt, cover, () => _`!${covered}`),
            () => gen.assign(covered, attempt(cxt, matching, itemAt(index))),
          );
        }
        gen.if(_`!${covered}`, () => apply(cxt, plan, itemAt(index)));
      });
    },
  },
];

function flagOf(cxt: KeywordCxt, flag: number): Name {
  return (cxt.it as Flagged).flags?.[flag] as Name;
}

/** Whether a cover counts, and takes in the key or index at hand. */
function provided(cxt: KeywordCxt, cover: Cover, takesIn: () => Code): Code {
  return cover.when.reduce(
    (rest, flag) => _`${flagOf(cxt, flag)} && ${rest}`,
    cover.all ? _`true` : takesIn(),
  );
}
