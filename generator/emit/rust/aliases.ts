import type { ValueName } from "./names.js";
import { block, item, pair, stringLiteral } from "./syntax.js";

/** Constants under the names that an enum's variants once had. They work in patterns too. */
export function aliasesOf(type: string, names: readonly ValueName[]): string[] {
  const constants = names.flatMap(({ name, alias }) =>
    alias === undefined
      ? []
      : [
          `#[deprecated = ${stringLiteral(`Use ${name}.`)}]`,
          ...pair(`pub const ${alias}: Self =`, `Self::${name};`, 1),
        ],
  );
  return constants.length === 0
    ? []
    : item("", ["#[allow(non_upper_case_globals)]", ...block(`impl ${type}`, constants)]);
}
