import { isRouted } from "../../model/hook-keys.js";
import type { Example, Hook, Model } from "../../model/model.js";
import { schemasByName, schemasOf } from "../../model/schema/references.js";
import { holdsTsType } from "../../model/ts-types.js";
import type { EmitOptions } from "../emitter.js";
import { curlOf, curlSetup, type HttpRequest, requestOf } from "./http.js";
import { typescriptCaller, typescriptHandler, typescriptInvocation, typescriptSetup } from "./typescript.js";

/** How samples are written in one language. */
interface Language {
  readonly setup: (model: Model) => string;
  readonly invocation: (hook: Hook, example: Example | undefined, model: Model) => string;
  readonly handler: (hook: Hook, model: Model) => string | undefined;
}

/** The languages besides TypeScript. Each has samples where the output of its name is on. */
const languages = {
  async python(): Promise<Language> {
    const { pythonSetup, pythonInvocation, pythonHandler } = await import("./python.js");
    return { setup: pythonSetup, invocation: pythonInvocation, handler: pythonHandler };
  },
  async rust(): Promise<Language> {
    const { rustSetup, rustInvocation, rustHandler } = await import("./rust.js");
    return { setup: rustSetup, invocation: rustInvocation, handler: rustHandler };
  },
};

const loaded = new Map<keyof typeof languages, Language>();

/** Must come before any sample is asked for. */
export async function loadLanguages(options: EmitOptions): Promise<void> {
  for (const name of languagesOf(options)) loaded.set(name, await languages[name]());
}

type InLanguages<Value> = { readonly [Name in keyof typeof languages]?: Value };

/** Code that shows a hook in use. Only a program on the host's side can invoke a hook that is the host's alone. */
export interface Usage extends InLanguages<{ invoke: string | undefined; handle: string | undefined }> {
  /** Absent: the runtime fires it. */
  readonly invoke: string | undefined;
  readonly handle: string;
  /** A plugin that makes the call. Absent for another kind, or if only the host may. */
  readonly fromPlugin: string | undefined;
  /** Absent: it has no HTTP route. Its handler is then what a reader comes for. */
  readonly request: HttpRequest | undefined;
  readonly curl: string | undefined;
}

/** The names of the other languages that samples are written in. */
export function languagesOf({ outputs = [] }: EmitOptions): (keyof typeof languages)[] {
  return (Object.keys(languages) as (keyof typeof languages)[]).filter((name) => outputs.includes(name));
}

/** The code that the samples take for granted: `setup` for TypeScript, and `setups` for the other languages. */
export function setupsOf(
  model: Model,
  options: EmitOptions,
): { setup: string; setups: { curl: string } & InLanguages<string> } {
  const entries = languagesOf(options).map((name) => [name, loaded.get(name)!.setup(model)] as const);
  return { setup: typescriptSetup, setups: { curl: curlSetup, ...Object.fromEntries(entries) } };
}

/** Writes a hook's examples as code. */
export function usageOf(given: Hook, model: Model, options: EmitOptions): Usage {
  const isLive =
    given.trusted && schemasOf(given).some((schema) => holdsTsType(schema, schemasByName(model)));
  const hook = isLive ? { ...given, examples: [] } : given;
  const examples = hook.examples.filter(({ input }) => input !== undefined || hook.input === undefined);
  const request = isRouted(hook) ? requestOf(hook, model) : undefined;
  const others = languagesOf(options).map((name) => {
    const { invocation, handler } = loaded.get(name)!;
    return [
      name,
      { invoke: request && invocation(hook, examples[0], model), handle: handler(hook, model) },
    ] as const;
  });
  return {
    invoke: hook.role ? undefined : typescriptInvocation(hook, examples),
    handle: typescriptHandler(hook),
    fromPlugin: typescriptCaller(hook, examples[0]),
    request,
    curl: request && curlOf(request),
    ...Object.fromEntries(others),
  };
}
