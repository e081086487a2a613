import type { HookSettings } from "../../../runtime/contract/catalog/definition.js";
import { type Kind, kinds } from "../../../runtime/contract/catalog/kinds.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, Schema } from "../../model/model.js";
import { handlerResult } from "../../model/results.js";
import { type Finding, finding, type Flow, parties } from "./change.js";
import type { SchemaComparer } from "./schema-findings.js";
import { fieldStep } from "./schema/mismatch.js";
import { settingChanges } from "./settings.js";

const inward: Flow = { senders: ["callers"], receivers: ["handlers"] };
const outward: Flow = { senders: ["handlers"], receivers: ["callers"] };
const roundTrip: Flow = { senders: parties, receivers: parties };

/** What the runtime makes of a missing input, once a hook has a schema for it. */
const noFields: Schema = { type: "object", properties: {} };

/** What changed in a hook that kept its name and its kind. */
export function hookFindings(before: Hook, after: Hook, compare: SchemaComparer): Finding[] {
  const found: Finding[] = [];
  if (before.role !== after.role) {
    found.push(
      finding("role-changed", `Its role went from ${before.role ?? "none"} to ${after.role ?? "none"}.`),
    );
  }
  if (before.deprecated === undefined && after.deprecated !== undefined) {
    found.push(finding("hook-deprecated", `It is now deprecated: ${after.deprecated}`));
  }
  const [was, is] = [before, after].map(({ route }) => route && `${route.method} ${route.path}`);
  if (was !== is)
    found.push(
      finding(
        was ? "route-changed" : "route-added",
        `Its route went from ${was ?? "none"} to ${is ?? "none"}.`,
      ),
    );
  found.push(...settingFindings(before, after, after.kind));
  return [
    ...found,
    ...merged([...inputFindings(before, after, compare), ...outputFindings(before, after, compare)]),
    ...metadataFindings(before, after, compare),
    ...errorFindings(before, after, compare),
  ];
}

/** What changed in how a hook, or the open hooks of one kind, behave. */
export function settingFindings(before: HookSettings, after: HookSettings, kind: Kind): Finding[] {
  return settingChanges(before, after).map(([rule, message]) => {
    const isMoot = rule === "priority-changed" && kinds[kind].exclusive;
    return { ...finding(rule, message), ...(isMoot && { affects: [] }) };
  });
}

function inputFindings(before: Hook, after: Hook, compare: SchemaComparer): Finding[] {
  if (after.input === undefined) {
    return before.input === undefined
      ? []
      : [{ ...finding("input-removed", "It no longer takes input."), path: "input" }];
  }
  const fillsDefaults = before.applyDefaults === true && after.applyDefaults === true;
  if (before.input !== undefined)
    return compare(before.input, after.input, "input", { ...inward, fillsDefaults });
  // Handlers that expected no input never read it.
  return compare(noFields, after.input, "input", { ...inward, receivers: [] }).filter(
    ({ rule, affects }) => affects.length > 0 || rule === "field-added",
  );
}

function outputFindings(before: Hook, after: Hook, compare: SchemaComparer): Finding[] {
  const [was, is] = [before.output, after.output];
  const { output } = kindTraits[after.kind];
  if (output === "input") {
    if (before.value !== after.value) return [];
    const root = after.value === undefined ? "input" : `input${fieldStep(after.value)}`;
    return compare(was ?? true, is ?? true, root, roundTrip);
  }
  if (handlerResult(after).form === "list") return compare(was ?? true, is ?? true, "output[]", outward);
  if (output === "any" || (was !== undefined && is !== undefined))
    return compare(was ?? true, is ?? true, "output", outward);
  if (was === is) return [];
  const change =
    is === undefined
      ? finding("output-removed", "It no longer has an output.")
      : finding("output-added", "It now has an output.");
  return [{ ...change, path: "output" }];
}

function metadataFindings(
  { metadata: was }: Hook,
  { metadata: is }: Hook,
  compare: SchemaComparer,
): Finding[] {
  if (is !== undefined) return compare(was ?? noFields, is, "metadata", inward);
  return was === undefined
    ? []
    : [{ ...finding("metadata-removed", "It no longer declares its metadata."), path: "metadata" }];
}

function errorFindings(before: Hook, after: Hook, compare: SchemaComparer): Finding[] {
  const reasons = new Set([before, after].flatMap(({ errors = [] }) => errors.map(({ reason }) => reason)));
  return [...reasons].flatMap((reason) => {
    const [was, is] = [before, after].map(({ errors }) => errors?.find((each) => each.reason === reason));
    const path = `errors.${reason}`;
    if (!was) return [{ ...finding("error-added", `It may now be rejected as ${reason}.`), path }];
    if (!is) return [{ ...finding("error-removed", `It may no longer be rejected as ${reason}.`), path }];
    if (was.data !== undefined && is.data !== undefined)
      return compare(was.data, is.data, `${path}.data`, outward);
    if (was.data === is.data) return [];
    return [
      {
        ...finding(
          "error-data-changed",
          `${reason} ${is.data === undefined ? "no longer" : "now"} has data.`,
        ),
        path,
      },
    ];
  });
}

/** A filter's value is compared as part of the input and again by itself. */
function merged(findings: readonly Finding[]): Finding[] {
  const distinct = new Map<string, Finding>();
  for (const each of findings) {
    const key = `${each.rule} ${each.message}`;
    const earlier = distinct.get(key) ?? each;
    const doubtful = earlier.doubtful === true && each.doubtful === true;
    distinct.set(key, { ...each, affects: [...earlier.affects, ...each.affects], doubtful });
  }
  return [...distinct.values()];
}
