import { groupBy } from "../../../model/json.js";
import { claimName } from "../../../model/names.js";
import type { NamedSchemas } from "../../../model/schema/in-place.js";
import { ownersOf, reachableFrom, schemasOf } from "../../../model/schema/references.js";
import type { DraftHook } from "../draft.js";
import { subjectsOf } from "../names.js";
import type { HookNames } from "./hook-names.js";

/** The most that one file should hold, in characters of JSON. YAML takes a little more. */
const budget = 350_000;
/** A subject with less than this stays with the rest of its area. */
const smallest = budget / 6;

/** About how much room something takes in a file. */
export function sizeOf(value: unknown): number {
  return JSON.stringify(value).length;
}

/** Items in order, as runs that each fit in a file. */
export function inParts<Item>(items: readonly Item[], size: (item: Item) => number): Item[][] {
  const parts: Item[][] = [];
  let room = -1;
  for (const item of items) {
    const needed = size(item);
    if (needed > room) {
      parts.push([]);
      room = budget;
    }
    parts.at(-1)?.push(item);
    room -= needed;
  }
  return parts;
}

/**
 * The area of each hook. One that is too large for a file and a page is split by the words of its hooks' names:
 * `pull-request-closed` leaves `webhooks` for `webhooks-pull`.
 */
export function splitLargeAreas(
  names: ReadonlyMap<DraftHook, HookNames>,
  schemas: NamedSchemas,
): Map<DraftHook, string> {
  const all = [...names.keys()];
  const owners = ownersOf(
    all.flatMap((hook) => schemasOf(hook).map((schema) => ({ schema, area: hook.area }))),
    schemas,
  );
  const sizes = new Map(
    [...schemas].map(([name, schema]) => [name, owners.get(name) === undefined ? 0 : sizeOf(schema)]),
  );
  /** With the schemas that only their area uses, but for those that are `counted`, which it adds to. */
  const weigh = (hooks: readonly DraftHook[], counted = new Set<string>()): number => {
    const roots = hooks.flatMap(schemasOf);
    let size = sizeOf([
      roots,
      hooks.map(({ description, example }) => [description, example?.input, example?.output]),
    ]);
    for (const name of reachableFrom(roots, schemas)) {
      if (!counted.has(name)) size += sizes.get(name) ?? 0;
      counted.add(name);
    }
    return size;
  };

  const areas = new Map(all.map((hook) => [hook, hook.area]));
  const taken = new Set(all.map(({ area }) => area.toLowerCase()));
  const split = (area: string, hooks: readonly DraftHook[]): void => {
    for (const hook of hooks) areas.set(hook, area);
    if (weigh(hooks) <= budget) return;
    const said = subjectsOf(area);
    const subjectOf = (hook: DraftHook): string | undefined =>
      subjectsOf(names.get(hook)?.hook ?? "").find((word) => !said.includes(word));
    const rest = [...groupBy(hooks, subjectOf)].flatMap(([subject, group]) => {
      if (subject === undefined || weigh(group) < smallest) return group;
      split(claimName(`${area}-${subject}`, taken, "-"), group);
      return [];
    });
    const counted = new Set<string>();
    for (const part of inParts(rest, (hook) => weigh([hook], counted)).slice(1)) {
      const name = claimName(area, taken, "-");
      for (const hook of part) areas.set(hook, name);
    }
  };
  for (const [area, hooks] of groupBy(all, (hook) => hook.area)) split(area, hooks);
  return areas;
}
