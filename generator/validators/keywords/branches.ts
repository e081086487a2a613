import { _, type CodeKeywordDefinition, type KeywordCxt } from "ajv/dist/core.js";
import { getProperty } from "ajv/dist/compile/codegen/code.js";
import { checkDataType } from "ajv/dist/compile/validate/dataType.js";
import type { Tag } from "../../model/schema/tags.js";
import type { Condition, IrNode, Union } from "../ir.js";
import {
  apply,
  attempt,
  constant,
  dropErrors,
  errorCount,
  errorList,
  has,
  isAmong,
  type Linker,
  pathOf,
  report,
} from "./context.js";

/** The keywords that apply other nodes to the value at hand. */
export function branchKeywords(link: Linker): CodeKeywordDefinition[] {
  return [
    {
      keyword: "call",
      code(cxt) {
        // The path is added only after a failure, so that a valid value costs no string and no context object.
        const validator = link.validator(cxt, cxt.schema as string);
        const nested = _`${link.library(cxt, "nestErrors")}(${errorList}, ${validator}.errors, ${pathOf(cxt)})`;
        cxt.gen.if(_`!${validator}(${cxt.data})`, _`${errorCount} = (${errorList} = ${nested}).length`);
      },
    },
    {
      keyword: "not",
      code(cxt) {
        cxt.gen.if(attempt(cxt, cxt.schema as IrNode), () => report(cxt, "not", _`{}`));
      },
    },
    {
      keyword: "unions",
      code(cxt) {
        for (const union of cxt.schema as Union[]) {
          if (union.tag) checkTagged(cxt, union, union.tag, link);
          else checkUnion(cxt, union, link);
        }
      },
    },
    {
      keyword: "conditions",
      code(cxt) {
        for (const { test, met, unmet } of cxt.schema as Condition[]) {
          const holds =
            "has" in test
              ? _`${checkDataType("object", cxt.data)} && ${has(cxt, test.has)}`
              : attempt(cxt, test.node);
          cxt.gen.if(holds, () => apply(cxt, met), unmet === true ? undefined : () => apply(cxt, unmet));
        }
      },
    },
  ];
}

function checkUnion(cxt: KeywordCxt, { branches, needs }: Union, link: Linker): void {
  const { gen } = cxt;
  const first = gen.const("start", errorCount);
  const passes = gen.let("passes", 0);
  const bounds = gen.let("bounds");
  for (const branch of branches) {
    const check = (): void => {
      const passed = apply(cxt, branch, { compositeRule: true });
      gen.if(passed, _`${passes}++`, _`(${bounds} ??= [${first}]).push(${errorCount})`);
    };
    if (needs === "any") gen.if(_`${passes} === 0`, check);
    else check();
  }
  gen.if(_`${passes} === 0`);
  if (cxt.it.createErrors !== false) {
    gen.code(_`${link.library(cxt, "closestBranch")}(${errorList}, ${bounds}, ${pathOf(cxt)})`);
    gen.code(_`${errorCount} = ${errorList}.length`);
  }
  gen.else();
  gen.if(bounds, () => dropErrors(cxt, first));
  if (needs === "one") gen.if(_`${passes} > 1`, () => report(cxt, "oneOf", _`{count:${passes}}`));
  gen.endIf();
}

/** An object is checked against the one branch that its tag chooses, which is faster and gives the right errors. */
function checkTagged(cxt: KeywordCxt, union: Union, { field, values, others }: Tag, link: Linker): void {
  const { gen, data } = cxt;
  gen.if(checkDataType("object", data));
  const tag = gen.const("tag", _`${has(cxt, field)} ? ${data}${getProperty(field)} : undefined`);
  const all = values.flat();
  gen.if(_`!${isAmong(cxt, tag, all)}`, () =>
    report(cxt, "enum", _`{field:${field},allowedValues:${constant(cxt, all)}}`),
  );
  for (const [index, chosen] of values.entries()) {
    if (chosen.length > 0)
      gen.if(isAmong(cxt, tag, chosen), () => apply(cxt, union.branches[index] as IrNode));
  }
  gen.else();
  // No object comes this way, so the first branch only adds "an object" to what the error says was expected.
  if (others.length === 0) report(cxt, "type", _`{type:"object"}`);
  else
    checkUnion(
      cxt,
      { ...union, branches: [{ type: "object" }, ...others.map((i) => union.branches[i] as IrNode)] },
      link,
    );
  gen.endIf();
}
