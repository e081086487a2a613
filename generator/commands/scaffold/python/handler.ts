import type { Input, Layout, TypedHook } from "../../../emit/python/layout.js";
import { handlerParameters } from "../../../emit/python/plugin.js";
import { call, type Code, flat, lines, signature, statement, tab } from "../../../emit/python/syntax/code.js";
import { docstring, fits, stringLiteral } from "../../../emit/python/syntax/text.js";
import { imported, none, type PythonType } from "../../../emit/python/types/python-type.js";
import { type Scope, typeCode } from "../../../emit/python/types/type-code.js";
import { valueCode } from "../../../emit/python/value-code.js";
import { kindTraits } from "../../../model/kinds/index.js";
import type { Json } from "../../../model/model.js";
import { receivedValue } from "../../../model/received-inputs.js";
import { handlerResult } from "../../../model/results.js";
import { schemaContext } from "../../../validators/schema-context.js";
import { exampleOf } from "../plugin-handler.js";

/** What a new handler does. */
type Draft =
  /** It returns some code, which is written anew for the module that it stands in. */
  | { readonly does: "return"; readonly type: PythonType; readonly code: (scope: Scope) => Code }
  | { readonly does: "log" | "raise"; readonly type: PythonType };

/** A handler of a new plugin and its test, as lines for the modules of two scopes. */
export interface HandlerCode {
  method(scope: Scope): string[];
  /** Empty if no input or output could be made. */
  test(scope: Scope, className: string): string[];
}

const body = tab + tab;

/** Makes handlers that change nothing where their kind allows that, and else answer with an example. */
export function handlerWriter(layout: Layout): (typed: TypedHook) => HandlerCode {
  const schemas = schemaContext(layout.model);

  /** A model states its own type. Any other value needs it said, or a type checker would widen a literal. */
  function assignment({ name, type }: Input, value: Json, scope: Scope): string[] {
    const isModel = type.form === "declared" && layout.declarations.get(type.name)!.form === "class";
    const annotation = isModel ? "" : `: ${flat(typeCode(type, scope))}`;
    return statement(tab, `${name}${annotation} = `, valueCode(value, type, layout, scope));
  }

  return (typed) => {
    const { hook, handler } = typed;
    const { input } = typed.handled;
    const draft = draftOf(typed, layout, exampleOf(hook, "output", schemas));
    const logged = stringLiteral(`Handling ${hook.name}.`);
    const example = exampleOf(hook, "input", schemas);
    return {
      method(scope) {
        const parameters = handlerParameters(typed, scope.imports.from(scope.root, "Context"), scope);
        const work =
          draft.does === "return"
            ? lines(body, "return ", draft.code(scope))
            : draft.does === "log"
              ? lines(body, "", call("ctx.log.info", [logged]))
              : [`${body}raise NotImplementedError`];
        return [
          ...signature(tab, `def ${handler}`, parameters, typeCode(draft.type, scope)),
          ...docstring(hook.description, body),
          ...work,
        ];
      },
      test(scope, className) {
        if (draft.does === "raise" || (input && example === undefined)) return [];
        const context = scope.imports.from(`${scope.root}.testing`, "create_context");
        const given = input && assignment(input, receivedValue(hook, example!, layout.model), scope);
        const run = call(`plugin.${handler}`, ["ctx", ...(input ? [input.name] : [])]);
        return [
          `def test_${handler}() -> None:`,
          `${tab}plugin = ${className}()`,
          `${tab}ctx = ${context}(plugin)`,
          ...(given ?? []),
          "",
          ...lines(tab, draft.does === "return" ? "result = " : "", run),
          "",
          ...(draft.does === "return" ? comparison(draft.code(scope)) : [`${tab}assert len(ctx.logs) == 1`]),
        ];
      },
    };
  };
}

function draftOf(
  { hook, handled: { input, output } }: TypedHook,
  layout: Layout,
  example: Json | undefined,
): Draft {
  const { form, optional } = handlerResult(hook);
  if (form === "verdict") {
    const type = imported("._results", "Verdict");
    return { does: "return", type, code: (scope) => call(typeCode(type, scope) as string, ["allow=True"]) };
  }
  if (form === "list") return { does: "return", type: { form: "list", of: [output] }, code: () => "[]" };
  if (input && kindTraits[hook.kind].output === "input") {
    if (hook.value === undefined) return { does: "return", type: output, code: () => input.name };
    const field = input.model?.fields.find(({ key }) => key === hook.value);
    if (field) return { does: "return", type: output, code: () => `${input.name}.${field.name}` };
  }
  if (optional || hook.output === undefined) return { does: "log", type: none };
  if (example === undefined) return { does: "raise", type: output };
  return { does: "return", type: output, code: (scope) => valueCode(example, output, layout, scope) };
}

function comparison(expected: Code): string[] {
  const line = `${tab}assert result == ${flat(expected)}`;
  return fits(line)
    ? [line]
    : [...statement(tab, "expected: object = ", expected), `${tab}assert result == expected`];
}
