import { _, type CodeKeywordDefinition, type KeywordCxt, type Name } from "ajv/dist/core.js";
import type { Elements, IrObject } from "../ir.js";
import { apply, attempt, bounded, itemAt, type Linker, pathOf, report } from "./context.js";

/** The keywords that look at an array's items. */
export function arrayKeywords(link: Linker): CodeKeywordDefinition[] {
  return [
    {
      keyword: "elements",
      type: "array",
      code(cxt) {
        const { gen, data } = cxt;
        const { prefix, rest } = cxt.schema as Elements;
        for (const [index, node] of prefix.entries()) {
          if (node !== true) gen.if(_`${data}.length > ${index}`, () => apply(cxt, node, itemAt(index)));
        }
        if (rest === false) {
          gen.if(_`${data}.length > ${prefix.length}`, () =>
            report(cxt, "maxItems", _`{limit:${prefix.length}}`),
          );
        } else if (rest !== true) {
          forEachIndex(cxt, prefix.length, (index) => apply(cxt, rest, itemAt(index)));
        }
      },
    },
    {
      keyword: "contains",
      type: "array",
      code(cxt) {
        const { gen, data } = cxt;
        const { node, min, max } = cxt.schema as NonNullable<IrObject["contains"]>;
        const count = gen.let("count", 0);
        const settled = max === undefined ? min : Math.max(min, max + 1);
        gen.forRange("i", 0, _`${data}.length`, (index) => {
          gen.if(_`${attempt(cxt, node, itemAt(index))} && ++${count} >= ${settled}`, () => gen.break());
        });
        gen.if(_`${count} < ${min}`, () => report(cxt, "minContains", _`{limit:${min}}`));
        if (max !== undefined)
          gen.if(_`${count} > ${max}`, () => report(cxt, "maxContains", _`{limit:${max}}`));
      },
    },
    {
      keyword: "uniqueItems",
      type: "array",
      code(cxt) {
        if (!cxt.schema) return;
        const pair = cxt.gen.const("pair", _`${link.library(cxt, "duplicateIn")}(${cxt.data})`);
        const path = _`${pathOf(cxt)} + "/" + ${pair}[1]`;
        cxt.gen.if(pair, () => report(cxt, "uniqueItems", _`{first:${pair}[0]}`, path));
      },
    },
  ];
}

/** Runs `body` for each index of the array at hand, starting at `from`. */
export function forEachIndex(cxt: KeywordCxt, from: number, body: (index: Name) => void): void {
  cxt.gen.forRange("i", from, _`${cxt.data}.length`, (index) => bounded(cxt, () => body(index)));
}
