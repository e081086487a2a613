import { loadConfig, type ProjectOptions } from "../../config/config.js";
import { diagnose, type Diagnostic, hasErrors } from "../../diagnostics/diagnostics.js";
import type { Hook } from "../../model/model.js";
import { lint } from "../lint.js";
import type { Via } from "./hook-references.js";
import type { Use } from "./scan.js";

/** Which project to read. */
export interface UsageOptions extends ProjectOptions {
  /** Any finding makes the result not `ok`. */
  readonly strict?: boolean | undefined;
}

/** A place in the project's code. Lines and columns count from 1. */
export interface UsageSite {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly via: Via;
  /** The plugin on whose behalf it runs. */
  readonly plugin?: string;
}

/** Where one hook is fired and handled. */
export interface HookUsage {
  readonly name: string;
  readonly fired: readonly UsageSite[];
  readonly handled: readonly UsageSite[];
}

/** What reading a project found. */
export interface UsageResult {
  /** The catalog and the code could be read, and under `strict` there is no finding. */
  readonly ok: boolean;
  /** The findings, or the errors that kept the project from being read. */
  readonly diagnostics: readonly Diagnostic[];
  /** Every declared hook in the catalog's order, and then the open hooks that the code uses. */
  readonly hooks: readonly HookUsage[];
  /** The places whose hook is not known until the code runs. */
  readonly unresolved: readonly UsageSite[];
}

/** Reads a project's TypeScript, and says where each hook is fired and handled and what looks wrong with that. */
export async function usage({ strict, ...options }: UsageOptions = {}): Promise<UsageResult> {
  const failed = (diagnostics: readonly Diagnostic[]): UsageResult => ({
    ok: false,
    diagnostics,
    hooks: [],
    unresolved: [],
  });
  const [{ config }, { model, diagnostics: faults }] = await Promise.all([
    loadConfig(options),
    lint(options),
  ]);
  if (!config || !model) return failed(faults);
  const [{ scanProject }, { declaredPlaces }] = await Promise.all([
    import("./scan.js"),
    import("../declared-places.js"),
  ]);
  const { uses, diagnostics: aboutPlugins } = await scanProject(model, config);
  if (!uses) return failed(aboutPlugins);

  const byHook = new Map<string | undefined, Use[]>(model.hooks.map(({ name }) => [name, []]));
  for (const use of uses) {
    if (!byHook.get(use.hook)?.push(use) && (model.open || use.hook === undefined))
      byHook.set(use.hook, [use]);
  }
  const { hooks: places } = await declaredPlaces(options);
  const aboutHooks = model.hooks.flatMap((hook) =>
    findings(hook, byHook.get(hook.name) ?? [], places.get(hook.name)),
  );
  const diagnostics = [...aboutHooks, ...aboutPlugins].map((each): Diagnostic =>
    strict ? { ...each, severity: "error" } : each,
  );
  return {
    ok: !hasErrors(diagnostics),
    diagnostics,
    hooks: [...byHook].flatMap(([name, own]) =>
      name === undefined
        ? []
        : [
            {
              name,
              fired: own.filter(({ fires }) => fires).map(siteOf),
              handled: own.filter(({ fires }) => !fires).map(siteOf),
            },
          ],
    ),
    unresolved: (byHook.get(undefined) ?? []).map(siteOf),
  };
}

function findings(
  { name, kind, role, permissions, deprecated }: Hook,
  uses: readonly Use[],
  declared: Use["place"] | undefined,
): Diagnostic[] {
  // The runtime fires a role, and what is not reserved to the host may be done by code that is not in this project.
  const isNeverFired =
    role === undefined && permissions.invoke === "host" && !uses.some(({ fires }) => fires);
  const isUnhandled = kind === "call" && permissions.handle === "host" && uses.every(({ fires }) => fires);
  return [
    ...(isNeverFired ? [diagnose("never-fired", { name }, declared)] : []),
    ...(isUnhandled ? [diagnose("unhandled-call", { name }, declared)] : []),
    ...(deprecated === undefined
      ? []
      : uses.map(({ place }) => diagnose("deprecated-use", { name, advice: deprecated }, place))),
  ];
}

function siteOf({ place: { file, line, column }, via, plugin }: Use): UsageSite {
  return { file, line, column, via, ...(plugin !== undefined && { plugin }) };
}
