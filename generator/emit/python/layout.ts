import { allBits, typeBits } from "../../../runtime/validation/compiled/json-types.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Result } from "../../model/kinds/traits.js";
import type { Hook, Model, Schema } from "../../model/model.js";
import { pascalCase } from "../../model/names.js";
import type { ReceivingHook } from "../../model/received-inputs.js";
import { callerResult, handlerResult } from "../../model/results.js";
import { requiresNothing } from "../../model/schema/fields.js";
import { jsonTypesOf } from "../../model/schema/json-types.js";
import { schemasByName } from "../../model/schema/references.js";
import { type CodeModel, portableModel } from "../../model/plugin-models.js";
import { clientPaths, handlerNames, parameterName } from "./names.js";
import { Declarations } from "./types/declarations.js";
import {
  builtin,
  type Declaration,
  imported,
  membersOf,
  type ModelClass,
  none,
  type PythonType,
  union,
} from "./types/python-type.js";

/** A hook's input, as a parameter. */
export interface Input {
  readonly name: string;
  readonly type: PythonType;
  /** A caller may leave it out. */
  readonly isOptional: boolean;
  /** The class whose fields a caller may pass as keyword arguments. */
  readonly model: ModelClass | undefined;
  /** A caller may pass it as one value. */
  readonly isPassedWhole: boolean;
}

/** A hook with its Python names and types. */
export interface TypedHook {
  readonly hook: Hook;
  /** The attributes that lead from a client to its method. */
  readonly path: readonly string[];
  /** Its method of `Plugin`, if it has one. */
  readonly handler: string | undefined;
  readonly input: Input | undefined;
  readonly output: PythonType;
  /** The input and the output as a handler has them: with `applyDefaults`, more fields are present. */
  readonly handled: Pick<TypedHook, "input" | "output">;
  readonly metadata: PythonType | undefined;
  /** The type of the `data` of each declared error that has any, by its reason. */
  readonly errorData: ReadonlyMap<string, PythonType>;
  readonly handlerResult: PythonType;
  readonly callerResult: PythonType;
  /** What a handler that returns None means. */
  readonly none: "nothing" | "null" | "keep" | "ignored";
}

/** A catalog in Python's terms. */
export interface Layout {
  readonly model: CodeModel;
  readonly hooks: readonly TypedHook[];
  readonly declarations: ReadonlyMap<string, Declaration>;
}

/** Gives every schema and hook its names and types. It writes no code. */
export function layOut(given: Model): Layout {
  // A YAML alias makes two schemas one object, and each must have its own name.
  const model = JSON.parse(JSON.stringify(portableModel(given))) as CodeModel;
  const schemas = schemasByName(model);
  const declarations = new Declarations(model);
  const [paths, handlers] = [clientPaths(model), handlerNames(model)];

  /** The one class that a type's objects have, if there is one. */
  function classOf(type: PythonType): ModelClass | undefined {
    const resolved = (each: PythonType): (PythonType | ModelClass)[] => {
      if (each.form !== "declared") return each.form === "union" ? each.of.flatMap(resolved) : [each];
      const declaration = declarations.byName.get(each.name)!;
      return declaration.form === "class" ? [declaration] : resolved(declaration.type);
    };
    const [only, second] = resolved(type).filter(({ form }) => form === "class" || form === "dict");
    return only?.form === "class" && only.fields.length > 0 && !second ? only : undefined;
  }

  function typed(hook: ReceivingHook): TypedHook {
    const owner = `hook ${hook.name}`;
    const stem = pascalCase(hook.name).replace(/^(?![A-Z])/, "Hook");
    const typeOf = (schema: Schema, suffix: string): PythonType =>
      declarations.typeOf(schema, { name: stem + suffix, owner });
    const { output: outputIs, outputSuffix } = kindTraits[hook.kind];
    const isFiltered = outputIs === "input";
    const isFilteredWhole = isFiltered && hook.value === undefined;

    function inputOf(schema: Schema): Input {
      const type = typeOf(schema, "Input");
      const found = classOf(type);
      const isNamed = type.form === "declared" && declarations.byName.get(type.name)!.owner !== owner;
      const isOnlyFields = type.form === "declared" && type.name === found?.name && !found.isOpen;
      return {
        name: isNamed ? parameterName(type.name) : found && !isFilteredWhole ? "params" : "value",
        type,
        isOptional: requiresNothing(schema, schemas),
        model: found,
        isPassedWhole: isNamed || isFilteredWhole || !isOnlyFields,
      };
    }

    const input = hook.input === undefined ? undefined : inputOf(hook.input);
    // A filter's handler returns what it was given, so the two must be of one type.
    const filtered = (whole: Input | undefined): PythonType | undefined =>
      isFilteredWhole
        ? whole?.type
        : whole?.model?.fields.find(({ key }) => isFiltered && key === hook.value)?.type;
    const output = filtered(input) ?? typeOf(hook.output ?? true, outputSuffix);
    const received = hook.received ? { ...inputOf(hook.received), name: input!.name } : input;
    const handled = { input: received, output: filtered(received) ?? output };
    const result = handlerResult(hook);
    return {
      hook,
      path: paths.get(hook.name)!,
      handler: handlers.get(hook.name),
      input,
      output,
      handled,
      metadata: hook.metadata === undefined ? undefined : typeOf(hook.metadata, "Metadata"),
      errorData: new Map(
        hook.errors?.flatMap(({ reason, data }) =>
          data === undefined ? [] : [[reason, typeOf(data, `${pascalCase(reason)}Data`)] as const],
        ),
      ),
      handlerResult: resultType(result, handled.output, "handler"),
      callerResult: resultType(callerResult(hook), output, "caller"),
      none: meaningOfNone(result, jsonTypesOf(hook.output ?? true, schemas), isFiltered),
    };
  }

  return { model, hooks: model.hooks.map(typed), declarations: declarations.byName };
}

function resultType(
  { form, optional, or }: Result,
  output: PythonType,
  side: "handler" | "caller",
): PythonType {
  const forms: Record<Result["form"], readonly PythonType[]> = {
    none: [none],
    ignored: [none],
    output: membersOf(output),
    list: [
      side === "handler" ? imported("collections.abc", "Sequence", output) : { form: "list", of: [output] },
    ],
    verdict: [builtin("bool"), imported("._results", "Verdict")],
    gateOutcome: [imported("._results", "GateOutcome")],
    filterOutcome: [imported("._results", "Filtered", output), imported("._results", "Cancelled")],
  };
  const cancels: PythonType[] = or === false ? [{ form: "literal", values: [false] }] : [];
  return union([...forms[form], ...cancels, ...(optional || or === null ? [none] : [])]);
}

/** None is null where the output may be null. But a filter of any value that forgets to return must not erase it. */
function meaningOfNone(
  { form, optional, or }: Result,
  jsonTypes: number,
  isFiltered: boolean,
): TypedHook["none"] {
  if (form === "none" || form === "ignored") return "ignored";
  if (form !== "output" || or === null) return "nothing";
  if (jsonTypes & typeBits.null && !(optional && jsonTypes === allBits)) return "null";
  return isFiltered && optional ? "keep" : "nothing";
}
