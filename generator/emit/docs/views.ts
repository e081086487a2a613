import { errorCodes } from "../../../runtime/contract/error-codes.js";
import { type Kind, kinds, type Permissions } from "../../../runtime/contract/catalog/kinds.js";
import { whoMay, whoMayInvoke } from "../../model/hook-keys.js";
import { kindNames, kindTraits, openKinds } from "../../model/kinds/index.js";
import type { Hook, Model, NamedSchema, Schema } from "../../model/model.js";
import { type AreaHooks, dependenciesOf, oncePerModel } from "../dependencies.js";
import type { EmitOptions } from "../emitter.js";
import { languagesOf, type Usage, usageOf } from "../samples/usage.js";
import { typeNames } from "../typescript/printer/type-names.js";
import { changesOf, type Fact, factsOf, settingsOf } from "./behaviour.js";
import { type FieldTable, fieldTable } from "./fields.js";

/** A hook in full, for its area's page and for the site. */
export interface HookView {
  readonly name: string;
  readonly kind: Kind;
  readonly area: string;
  readonly description: string;
  readonly useCases: readonly string[] | undefined;
  readonly deprecated: string | undefined;
  readonly changes: string;
  readonly permissions: Permissions;
  readonly facts: readonly Fact[];
  readonly input: FieldTable | undefined;
  readonly output: (FieldTable & { readonly title: string }) | undefined;
  readonly metadata: FieldTable | undefined;
  readonly errors:
    | readonly {
        readonly reason: string;
        readonly description: string;
        readonly data: FieldTable | undefined;
      }[]
    | undefined;
  readonly usage: Usage;
}

/** A hook as a row of the overview. */
export interface HookRow {
  readonly name: string;
  readonly kind: Kind;
  readonly area: string;
  readonly deprecated: boolean;
  readonly changes: string;
  readonly exclusive: boolean;
  readonly invoke: string;
  readonly handle: string;
  readonly firedAt: readonly string[];
}

/** What holds for the whole catalog. */
export interface Overview {
  readonly info: Model["info"];
  readonly kinds: readonly { name: string; runs: string; exclusive: boolean }[];
  readonly capabilities: readonly {
    name: string;
    description: string;
    invokes: string[];
    handles: string[];
    open: string[];
  }[];
  readonly open: readonly { kind: string; facts: Fact[] }[];
  readonly errors: readonly { code: string; statuses: string; meaning: string }[];
}

/** How deep a hook's tables open the named schemas of its fields. */
const hops = 2;

/** The views of one run, by its options. */
const hookViews = new WeakMap<EmitOptions, Map<Hook, HookView>>();

/** All that the views of an area's hooks depend on. A name in Python or Rust may have given way to any other. */
export function viewInputs(
  { digest }: Pick<AreaHooks, "digest">,
  model: Model,
  options: EmitOptions,
): unknown {
  return [digest, languagesOf(options).length > 0 && dependenciesOf(model).digest];
}

/** Describes one hook, once for both the Markdown pages and the site. */
export function hookView(hook: Hook, model: Model, options: EmitOptions): HookView {
  let views = hookViews.get(options);
  if (!views) hookViews.set(options, (views = new Map()));
  if (!views.has(hook)) views.set(hook, describe(hook, model, options));
  return views.get(hook)!;
}

function describe(hook: Hook, model: Model, options: EmitOptions): HookView {
  const { name, kind, area, description, deprecated, permissions, input, output, metadata, errors } = hook;
  const tableOf = (schema: Schema | undefined): FieldTable | undefined =>
    schema === undefined ? undefined : fieldTable(schema, model, hops);
  // A filter's value is its input or a field of it, so a second table would only repeat the first.
  const hasOutput = output !== undefined && kindTraits[kind].output !== "input";
  return {
    name,
    kind,
    area,
    description,
    useCases: hook.useCases,
    deprecated,
    changes: changesOf(hook),
    permissions,
    facts: factsOf(hook, options.firedAt?.get(name) ?? []),
    input: tableOf(input),
    output: hasOutput
      ? { title: kindTraits[kind].text.gives, ...fieldTable(output, model, hops) }
      : undefined,
    metadata: tableOf(metadata),
    errors: errors?.map((error) => ({ ...error, data: tableOf(error.data) })),
    usage: usageOf(hook, model, options),
  };
}

/** Sums up one hook. */
export function hookRow(hook: Hook, { firedAt }: EmitOptions): HookRow {
  return {
    name: hook.name,
    kind: hook.kind,
    area: hook.area,
    deprecated: hook.deprecated !== undefined,
    changes: changesOf(hook),
    exclusive: kinds[hook.kind].exclusive,
    invoke: hook.role ? "The runtime" : whoMayInvoke(hook),
    handle: whoMay(hook.permissions.handle),
    firedAt: firedAt?.get(hook.name) ?? [],
  };
}

/** A named schema. `typeName` is its name in `types.ts`, where that differs. */
export interface SchemaView extends FieldTable {
  readonly name: string;
  readonly typeName: string | undefined;
}

const schemaViews = oncePerModel(() => new Map<string, SchemaView>());

/** Describes a named schema. It only links to those that it refers to, since all are listed together. */
export function schemaView({ name, schema }: NamedSchema, model: Model): SchemaView {
  const views = schemaViews(model);
  if (!views.has(name)) {
    const typeName = typeNames(model).get(name);
    views.set(name, {
      name,
      typeName: typeName === name ? undefined : typeName,
      ...fieldTable(schema, model, 0),
    });
  }
  return views.get(name)!;
}

/** Describes the catalog's kinds, capabilities, open hooks and errors. */
export function overviewOf(model: Model): Overview {
  const capabilities = new Map(
    model.capabilities.map((each) => [
      each.name,
      { ...each, invokes: [] as string[], handles: [] as string[], open: [] as string[] },
    ]),
  );
  const holders = (requirement: Permissions["invoke"]) =>
    requirement === "host" ? [] : requirement.flatMap((name) => capabilities.get(name) ?? []);
  for (const { name, permissions } of model.hooks) {
    for (const capability of holders(permissions.invoke)) capability.invokes.push(name);
    for (const capability of holders(permissions.handle)) capability.handles.push(name);
  }
  const open = openKinds.flatMap((kind) => {
    const settings = model.open?.[kind];
    if (!settings) return [];
    for (const capability of holders(settings.permissions.invoke))
      capability.open.push(`invoke open ${kind}s`);
    for (const capability of holders(settings.permissions.handle))
      capability.open.push(`handle open ${kind}s`);
    return [{ kind, facts: settingsOf(kind, settings) }];
  });
  const used = new Set(model.hooks.map(({ kind }) => kind));
  return {
    info: model.info,
    kinds: kindNames
      .filter((name) => used.has(name))
      .map((name) => ({ name, runs: kindTraits[name].text.runs, exclusive: kinds[name].exclusive })),
    capabilities: [...capabilities.values()],
    open,
    errors: Object.entries(errorCodes).map(([code, { statuses, meaning }]) => ({
      code,
      statuses: statuses.join(", "),
      meaning,
    })),
  };
}
