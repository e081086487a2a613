import { _, type Code, type CodeKeywordDefinition } from "ajv/dist/core.js";
import { getProperty } from "ajv/dist/compile/codegen/code.js";
import { checkDataType } from "ajv/dist/compile/validate/dataType.js";
import type { Json, SchemaType } from "../../model/model.js";
import { anyOf, constant, isAmong, type Linker, report } from "./context.js";

/** The keywords that look at a value without looking inside it. */
export function scalarKeywords(link: Linker): CodeKeywordDefinition[] {
  const listed = (keyword: "const" | "enum"): CodeKeywordDefinition => ({
    keyword,
    code(cxt) {
      const values = (keyword === "const" ? [cxt.schema] : cxt.schema) as Json[];
      const composites = values.filter((value) => typeof value === "object" && value !== null);
      const scalars = values.filter((value) => typeof value !== "object" || value === null);
      const matches: Code[] = composites.map(
        (value) => _`${link.library(cxt, "equal")}(${cxt.data}, ${constant(cxt, value)})`,
      );
      if (scalars.length > 0) matches.unshift(isAmong(cxt, cxt.data, scalars));
      cxt.gen.if(_`!${anyOf(matches)}`, () =>
        report(cxt, keyword, _`{allowedValues:${constant(cxt, values)}}`),
      );
    },
  });

  const format = (type: "string" | "number"): CodeKeywordDefinition => ({
    keyword: `${type}Format`,
    type,
    code(cxt) {
      const name = cxt.schema as string;
      const check = _`${link.library(cxt, `${type}Formats`)}${getProperty(name)}`;
      cxt.gen.if(_`!${check}(${cxt.data})`, () => report(cxt, "format", _`{format:${name}}`));
    },
  });

  return [
    {
      keyword: "types",
      code(cxt) {
        const types = cxt.schema as SchemaType[];
        const fits = anyOf(types.map((type) => checkDataType(type, cxt.data, true)));
        cxt.gen.if(_`!${fits}`, () => report(cxt, "type", _`{type:${constant(cxt, types)}}`));
      },
    },
    listed("const"),
    listed("enum"),
    format("string"),
    format("number"),
    {
      keyword: "multipleOf",
      type: "number",
      code(cxt) {
        const step = cxt.schema as number;
        const fits = _`${link.library(cxt, "isMultiple")}(${cxt.data}, ${step})`;
        cxt.gen.if(_`!${fits}`, () => report(cxt, "multipleOf", _`{multipleOf:${step}}`));
      },
    },
    {
      keyword: ["minLength", "maxLength"],
      type: "string",
      code(cxt) {
        const { data, keyword } = cxt;
        const limit = cxt.schema as number;
        // A character is one or two code units, so `length` nearly always settles it without a count.
        const count = (): Code => _`${link.library(cxt, "codePoints")}(${data})`;
        const short = limit <= 1 ? _`${data}.length < ${limit}` : undefined;
        const wrong =
          keyword === "minLength"
            ? (short ?? _`${data}.length < ${limit * 2} && ${count()} < ${limit}`)
            : _`${data}.length > ${limit} && ${count()} > ${limit}`;
        cxt.gen.if(wrong, () => report(cxt, keyword, _`{limit:${limit}}`));
      },
    },
  ];
}
