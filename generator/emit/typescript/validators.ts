import { stringLiteral } from "../../escapes.js";
import { groupBy } from "../../model/json.js";
import type { Schema } from "../../model/model.js";
import type { IrNode } from "../../validators/ir.js";
import { IrBuilder } from "../../validators/ir-builder.js";
import type { EmitOptions, OutputFile } from "../emitter.js";
import type { Declaration, Layout } from "./layout.js";
import { runtimeModule, specifier, uncheckedBanner } from "./source-file.js";

type Exports = readonly (readonly [name: string, node: IrNode])[];

/** The name of the validator that goes with a type. */
export function validatorName(typeName: string): string {
  return `check${typeName}`;
}

/** The files under `validators/`. Each named schema's validator is in one of them, and is called from the rest. */
export function validatorFiles(layout: Layout, options: EmitOptions): OutputFile[] {
  const shared = specifier(`./${layout.shared.slug}`, options);
  return [...layout.areas, layout.shared]
    .filter(({ declarations }) => declarations.length > 0)
    .map((group) => ({
      path: `validators/${group.slug}.ts`,
      inputs: [group.declarations, group.reached, group.borrowed, shared],
      format: false,
      render: () => validatorModule(group.declarations, layout, () => shared, options),
    }));
}

/** The text of a module with a validator for each declaration. `moduleOf` says where the others that it calls are. */
export async function validatorModule(
  declarations: readonly Declaration[],
  layout: Layout,
  moduleOf: (validator: string) => string,
  options: EmitOptions,
): Promise<string> {
  const exports = nodesOf(declarations, layout);
  const { standaloneValidators } = await import("../../validators/standalone.js");
  const { statements, library, called } = standaloneValidators(exports);
  const own = new Set(exports.map(([name]) => name));
  const foreign = called.filter((name) => !own.has(name));
  const imports = [
    [runtimeModule("validators", options), library] as const,
    ...groupBy(foreign, moduleOf),
  ].map(([from, names]) => `import { ${names.join(", ")} } from ${stringLiteral(from)};`);
  return `${uncheckedBanner}${[...imports, ...statements].join("\n")}\n`;
}

function nodesOf(declarations: readonly Declaration[], layout: Layout): Exports {
  const nameOf = (schema: string): string => validatorName(layout.typeNames.get(schema) as string);
  const wanted = declarations.map(({ name, schema }): [string, Schema] => [validatorName(name), schema]);
  const unnamed = new Map<Schema, string>();
  const builder = new IrBuilder(layout.schemas, (target) => {
    if (typeof target === "string") return nameOf(target);
    if (!unnamed.has(target)) {
      const name = `unnamed${unnamed.size}`;
      unnamed.set(target, name);
      wanted.push([name, target]);
    }
    return unnamed.get(target) as string;
  });
  // Unlike `map`, the iterator also visits what building appends.
  return Array.from(wanted, ([name, schema]) => [name, builder.build(schema)]);
}
