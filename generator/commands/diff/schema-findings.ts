import type { Model, Schema } from "../../model/model.js";
import { behaviouralAnnotations } from "../../model/schema/shapes/context.js";
import { schemaContext } from "../../validators/schema-context.js";
import { type Finding, finding, type Flow, noFlow, type Source } from "./change.js";
import { listed } from "./rule.js";
import type { RuleId } from "./rules.js";
import { type FieldEdit, fieldEdits, type SchemaUse } from "./schema/field-edits.js";
import { mismatchesBetween } from "./schema/inclusion.js";
import type { Mismatch } from "./schema/mismatch.js";
import { sameness } from "./schema/sameness.js";

/** Compares one schema of the old catalog with one of the new. `root` starts each path, as in `input`. */
export type SchemaComparer = (before: Schema, after: Schema, root: string, flow: Flow) => Finding[];

/** Each aspect's rule where the new schema refuses old values, and where the old one refuses new values. */
const aspectRules: Readonly<Record<Mismatch["aspect"], readonly [RuleId, RuleId]>> = {
  type: ["type-narrowed", "type-widened"],
  value: ["enum-narrowed", "enum-widened"],
  list: ["enum-narrowed", "enum-widened"],
  variant: ["union-narrowed", "union-widened"],
  bound: ["bound-tightened", "bound-loosened"],
  constraint: ["constraint-tightened", "constraint-loosened"],
  intricate: ["constraint-tightened", "constraint-loosened"],
  required: ["field-required", "field-optional"],
  refused: ["field-refused", "field-allowed"],
};

export function schemaComparer(oldModel: Model, newModel: Model): SchemaComparer {
  const [before, after] = [schemaContext(oldModel), schemaContext(newModel)];
  const same = sameness(oldModel, newModel);
  const declaredAlike = sameness(oldModel, newModel, behaviouralAnnotations);

  const compare = (was: Schema, is: Schema, root: string, flow: Flow): [Finding[], SchemaUse[]] => {
    const narrowing = mismatchesBetween(was, is, { sender: before, receiver: after, same });
    const widening = mismatchesBetween(is, was, {
      sender: after,
      receiver: before,
      same: (a, b) => same(b, a),
    });
    const fromMismatches = [narrowing, widening].flatMap((mismatches) =>
      grouped(mismatches).map((group): Finding => {
        const { aspect, path, doubtful = false } = group[0];
        const rule = aspectRules[aspect][mismatches === narrowing ? 0 : 1];
        const at = root + path;
        return {
          ...finding(rule, `${at} ${predicate(group, mismatches === narrowing)}.`, flow),
          path: at,
          doubtful,
        };
      }),
    );
    const { edits, uses } = fieldEdits(was, is, { before, after, same: declaredAlike });
    return [
      edits.reduce((found, edit) => withEdit(found, edit, root + edit.path, flow), fromMismatches),
      uses,
    ];
  };

  const ownFindings = new Map<string, Finding[]>();
  /** A named schema is the source of a finding if comparing that schema alone finds the same. */
  const sourceOf = ({ rule, message }: Finding, name: string, at: string): Source | undefined => {
    if (!message.startsWith(at)) return undefined;
    if (!ownFindings.has(name))
      ownFindings.set(name, compare({ $ref: name }, { $ref: name }, name, noFlow)[0]);
    const words = name + message.slice(at.length);
    const own = ownFindings.get(name)?.find((each) => each.rule === rule && each.message === words);
    return own && { schema: name, path: own.path, message: words };
  };

  return (was, is, root, flow) => {
    const [findings, uses] = compare(was, is, root, flow);
    const innerFirst = uses.toReversed().sort((a, b) => b.path.length - a.path.length);
    return findings.map((each) => {
      for (const { name, path } of innerFirst) {
        const source = sourceOf(each, name, root + path);
        if (source) return { ...each, source };
      }
      return each;
    });
  };
}

/** Mismatches that one sentence can tell, such as the values that an enum lost. */
function grouped(mismatches: readonly Mismatch[]): [Mismatch, ...Mismatch[]][] {
  const groups = new Map<string, [Mismatch, ...Mismatch[]]>();
  for (const mismatch of mismatches) {
    const listable = ["type", "value", "variant"].includes(mismatch.aspect);
    const key = JSON.stringify([
      mismatch.aspect,
      mismatch.path,
      mismatch.doubtful === true,
      listable || [mismatch.sent, mismatch.demanded],
    ]);
    const group = groups.get(key);
    if (group) group.push(mismatch);
    else groups.set(key, [mismatch]);
  }
  return [...groups.values()];
}

function predicate(group: readonly [Mismatch, ...Mismatch[]], narrowed: boolean): string {
  const { aspect, sent, demanded } = group[0];
  const choices = listed([...new Set(group.map((each) => each.sent ?? ""))], "or");
  const [demand, offer] = narrowed ? ["now", "no longer"] : ["no longer", "now"];
  switch (aspect) {
    case "type":
    case "value":
      return `can ${offer} be ${choices}`;
    case "variant":
      return `can ${offer} have ${choices}`;
    case "list":
      return `is ${demand} limited to ${demanded}`;
    case "required":
      return `is ${demand} required`;
    case "refused":
      return `is ${offer} allowed`;
    case "intricate":
      return "is too intricate to compare";
    case "bound":
    case "constraint":
      if (sent === undefined) return `${narrowed ? "gained" : "lost"} ${demanded}`;
      return narrowed ? `went from ${sent} to ${demanded}` : `went from ${demanded} to ${sent}`;
  }
}

/** A field that came or went also shows as mismatches at its path, and is told once. */
function withEdit(found: Finding[], edit: FieldEdit, path: string, flow: Flow): Finding[] {
  const has = (rule: RuleId): boolean => found.some((each) => each.path === path && each.rule === rule);
  const without = (...rules: RuleId[]): Finding[] =>
    found.filter((each) => each.path !== path || !rules.includes(each.rule));
  const told = (rule: RuleId, words: string): Finding => ({
    ...finding(rule, `${path} ${words}.`, flow),
    path,
  });

  switch (edit.edit) {
    case "deprecated":
      return [...found, told("field-deprecated", "is now deprecated")];
    case "closed":
    case "opened": {
      if (found.some((each) => each.path === `${path}.*`)) return found;
      return [
        ...found,
        told(
          `object-${edit.edit}`,
          `${edit.edit === "closed" ? "now" : "no longer"} refuses undeclared fields`,
        ),
      ];
    }
    case "default": {
      const [from, to] = [edit.from, edit.to].map((value) => JSON.stringify(value) as string | undefined);
      // A default that comes or goes is only a change of wording, unless it is filled in.
      if (!(from && to) && !flow.fillsDefaults) return found;
      if (!to) return [...found, told("field-default-removed", `no longer defaults to ${from}`)];
      return [...found, told("field-default-changed", `now defaults to ${to}${from ? `, not ${from}` : ""}`)];
    }
    case "tsType": {
      const [from, to] = [edit.from ?? "JSON", edit.to ?? "JSON"] as string[];
      return [
        ...found.filter((each) => each.path !== path),
        told("ts-type-changed", `went from ${from} to ${to}`),
      ];
    }
    case "removed": {
      const removal = told("field-removed", "was removed");
      const hurtsSenders = has("field-refused") || flow.senders.includes("callers");
      const affects = hurtsSenders ? [...flow.senders, ...flow.receivers] : removal.affects;
      return [...without("field-optional", "field-refused"), { ...removal, affects }];
    }
    case "added": {
      const consequences = [
        ...(has("field-required") ? [told("field-required", "is new, and required")] : []),
        ...(has("field-allowed")
          ? [told("field-allowed", "is new, in an object that allowed no other field")]
          : []),
      ];
      if (consequences.length === 0) return [...found, told("field-added", "is new")];
      return [...without("field-required", "field-allowed"), ...consequences];
    }
  }
}
