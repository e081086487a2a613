import { canonicalJson, compareText } from "../../model/json.js";
import { openKinds } from "../../model/kinds/index.js";
import type { Hook, Model } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { type Change, finding, judge, type TracedChange } from "./change.js";
import { hookFindings, settingFindings } from "./hook-findings.js";
import { schemaComparer } from "./schema-findings.js";
import { toolFindings } from "./tool-findings.js";

const verdictOrder = { breaking: 0, unproven: 1, safe: 2 } as const;

/** Every difference between two catalogs: the breaking ones first, and then by hook. */
export function changesBetween(before: Model, after: Model): TracedChange[] {
  const changes = [
    ...hookChanges(before, after),
    ...openChanges(before, after),
    ...nameChanges(before, after),
  ];
  if (changes.length === 0 && wording(before) !== wording(after)) {
    changes.push(
      judge(finding("reworded", "Descriptions, examples or the way a schema is written changed.")),
    );
  }
  return changes.sort(
    (a, b) => verdictOrder[a.verdict] - verdictOrder[b.verdict] || compareText(a.hook ?? "", b.hook ?? ""),
  );
}

function hookChanges(before: Model, after: Model): TracedChange[] {
  const compare = schemaComparer(before, after);
  const oldHooks = new Map(before.hooks.map((hook) => [hook.name, hook]));
  const newHooks = new Map(after.hooks.map((hook) => [hook.name, hook]));
  const added = after.hooks.filter(({ name }) => !oldHooks.has(name));
  const renames = new Map(added.map((hook) => [likeness(hook), hook.name]));
  const namespaces = new Set(before.hooks.map(({ name }) => segmentsOf(name)[0]));

  const kept = before.hooks.flatMap((was) => {
    const is = newHooks.get(was.name);
    const newName = is ? undefined : renames.get(likeness(was));
    const findings = !is
      ? [
          finding(
            "hook-removed",
            newName === undefined ? "It was removed." : `It was removed, or renamed to ${newName}.`,
          ),
        ]
      : was.kind === is.kind
        ? [...hookFindings(was, is, compare), ...toolFindings(was, is, before, after)]
        : [finding("kind-changed", `Its kind went from ${was.kind} to ${is.kind}.`)];
    // Anyone may call a route.
    const permissions = was.route ? { ...was.permissions, invoke: [] } : was.permissions;
    return findings.map((each) => judge(each, permissions, was.name));
  });
  const additions = added.map(({ name, kind, permissions }) => {
    const [namespace] = segmentsOf(name);
    const taken =
      before.open && !namespaces.has(namespace)
        ? ` Open hooks can no longer use the namespace ${namespace}.`
        : "";
    return judge(finding("hook-added", `This ${kind} is new.${taken}`), permissions, name);
  });
  return [...kept, ...additions];
}

function likeness({ kind, description, input, output }: Hook): string {
  return canonicalJson([kind, description, input, output]);
}

function openChanges(before: Model, after: Model): Change[] {
  return openKinds.flatMap((kind) => {
    const [was, is] = [before.open?.[kind], after.open?.[kind]];
    if (!was) return is ? [judge(finding("open-hooks-added", `Undeclared ${kind}s are now allowed.`))] : [];
    if (!is)
      return [
        judge(finding("open-hooks-removed", `Undeclared ${kind}s are no longer allowed.`), was.permissions),
      ];
    return settingFindings(was, is, kind).map((each) =>
      judge({ ...each, message: `Open ${kind}s: ${each.message}` }, was.permissions),
    );
  });
}

function nameChanges(before: Model, after: Model): Change[] {
  const namesIn = {
    capability: (model: Model) => new Set(model.capabilities.map(({ name }) => name)),
    schema: (model: Model) => new Set(model.schemas.flatMap(({ name, hoisted }) => (hoisted ? [] : [name]))),
  };
  return (["capability", "schema"] as const).flatMap((noun) => {
    const [was, is] = [namesIn[noun](before), namesIn[noun](after)];
    return [
      ...[...was]
        .filter((name) => !is.has(name))
        .map((name) => finding(`${noun}-removed`, `The ${noun} ${name} was removed.`)),
      ...[...is]
        .filter((name) => !was.has(name))
        .map((name) => finding(`${noun}-added`, `The ${noun} ${name} is new.`)),
    ].map((each) => judge(each));
  });
}

/** All that a catalog says, apart from its version and the order of its hooks. */
function wording({ info, capabilities, areas, schemas, hooks, pages }: Model): string {
  const sorted = hooks.toSorted((a, b) => compareText(a.name, b.name));
  return canonicalJson([info.name, info.description, capabilities, areas, schemas, sorted, pages]);
}
