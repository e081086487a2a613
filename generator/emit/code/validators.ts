import type { Schema } from "../../catalog/model.js";
import { stringLiteral } from "../../schema/escapes.js";
import type { Plan } from "../../schema/plan.js";
import { Planner } from "../../schema/planner.js";
import type { EmitOptions, OutputFile } from "../emitter.js";
import type { Layout, Part } from "./layout.js";
import { banner, specifier } from "./source-file.js";

/** All that the text of one module of validators depends on. */
interface Group {
  readonly exports: readonly (readonly [name: string, plan: Plan])[];
  readonly shared: string;
}

/** The first lines of a module that is written for machines. */
export const uncheckedBanner = `${banner}\n/* eslint-disable */\n// @ts-nocheck\n`;

/** The name of the validator that goes with a type. */
export function validatorName(typeName: string): string {
  return `check${typeName}`;
}

/** The files under `validators/`. Each named schema's validator is in one of them, and is called from the rest. */
export function validatorFiles(layout: Layout, options: EmitOptions): OutputFile[] {
  const nameOf = (schema: string): string => validatorName(layout.typeNames.get(schema) as string);
  const planner = new Planner(layout.schemas, nameOf);
  const shared = specifier(`./${layout.shared.slug}`, options);

  return [...layout.areas, layout.shared].flatMap((part) => {
    const exports = schemasOf(part, nameOf).map(([name, schema]) => [name, planner.plan(schema)] as const);
    if (exports.length === 0) return [];
    const group: Group = { exports, shared };
    return { path: `validators/${part.slug}.ts`, inputs: group, format: false, render: () => print(group) };
  });
}

function schemasOf(
  part: Part,
  nameOf: (schema: string) => string,
): (readonly [name: string, schema: Schema])[] {
  const sides = part.hooks.flatMap(({ input, output }) => [input, output]);
  return [
    ...part.schemas.map(({ name, schema }) => [nameOf(name), schema] as const),
    ...sides.flatMap((side) =>
      side && !side.borrowed ? [[validatorName(side.name), side.schema] as const] : [],
    ),
  ];
}

async function print({ exports, shared }: Group): Promise<string> {
  const { standaloneValidators } = await import("../../schema/standalone.js");
  const { statements, library, called } = standaloneValidators(exports);
  const own = new Set(exports.map(([name]) => name));
  const imports = [
    { names: library, from: "hookspec/validators" },
    { names: called.filter((name) => !own.has(name)), from: shared },
  ].flatMap(({ names, from }) =>
    names.length > 0 ? `import { ${names.join(", ")} } from ${stringLiteral(from)};` : [],
  );
  return `${uncheckedBanner}${[...imports, ...statements].join("\n")}\n`;
}
