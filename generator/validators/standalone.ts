import { _, Name } from "ajv/dist/core.js";
import type { UsedScopeValues } from "ajv/dist/compile/codegen/scope.js";
import { createAjv } from "./ajv.js";
import { tableOf } from "./table.js";
import type { IrNode } from "./ir.js";

/** Validators as source text, and the names that it uses. */
export interface Standalone {
  readonly statements: readonly string[];
  /** Exports of `hookspec/validators`. */
  readonly library: readonly string[];
  /** Validators of named schemas. */
  readonly called: readonly string[];
}

/** Compiles one group of validators into the statements of a module. The nodes call others by identifier. */
export function standaloneValidators(
  exports: readonly (readonly [name: string, node: IrNode])[],
): Standalone {
  const [library, called] = [new Set(["SchemaValidator"]), new Set<string>()];
  const ajv = createAjv(
    {
      library: (_cxt, name) => (library.add(name), new Name(name)),
      validator: (_cxt, name) => (called.add(name), _`${new Name(name)}.compiled`),
    },
    // Only the text is wanted, so the engine is spared from parsing it.
    { source: true, process: () => "return () => true" },
  );

  const declared: UsedScopeValues = {};
  const statements = exports.flatMap(([name, node]) => {
    const { validateCode, scopeValues } = ajv.compile(node).source as NonNullable<
      ReturnType<typeof ajv.compile>["source"]
    >;
    // Ajv's standalone module would also hold each node, which no keyword of ours reads.
    const { schema: _plan, ...used } = scopeValues;
    const constants = ajv.scope.scopeCode(used, declared).toString();
    const table = tableOf(node, (each) => library.add(each));
    const parts = [withoutContext(validateCode), ...(table === undefined ? [] : [`() => (${table})`])];
    const declaration = `export const ${name}: SchemaValidator = /* @__PURE__ */ new SchemaValidator(${parts.join(", ")});`;
    return constants ? [constants, declaration] : [declaration];
  });
  return { statements, library: [...library].sort(), called: [...called].sort() };
}

/** No validator here is passed Ajv's second argument, and unpacking its default would cost every call. */
function withoutContext(code: string): string {
  return code.replace(
    /^(function \w+\(data), \{instancePath="",[^{}]*\}=\{\}\)\{/,
    '$1){const instancePath = "";',
  );
}
