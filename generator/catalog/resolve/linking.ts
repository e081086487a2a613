import type { Site } from "../../diagnostics/site.js";
import { valueAt } from "../../model/json.js";
import type { NamedSchema, Schema } from "../../model/model.js";
import { refCycles } from "../../model/schema/cycles.js";
import { expansionChecker } from "../../validators/ref-expansion.js";
import type { Definitions, Part } from "./definitions.js";
import { hoist, type Placed } from "./hoisting.js";
import { reportUnresolved, type Root, type Target, targetOf } from "./references.js";

/** The catalog's schemas, with every `$ref` a plain name. */
export interface Linked {
  readonly schemas: readonly NamedSchema[];
  readonly byName: ReadonlyMap<string, Schema>;
  /** A hook's input or output, by the schema as written. Absent if it has a mistake, or leads to one. */
  readonly sound: ReadonlyMap<Schema | undefined, Schema>;
  /** Every named schema, input and output that is sound, with where it was written. */
  readonly placed: readonly { readonly schema: Schema; readonly site: Site }[];
}

type Targets = ReadonlyMap<Root, ReadonlyMap<string, Target>>;

const siteOf = ({ root, steps }: Target): Site => root.part.site.at(...root.path, ...steps);

/** Resolves every `$ref` across the files, and refuses those that lead nowhere, in a circle or without bound. */
export function link(parts: readonly Part[], definitions: Definitions<Schema>): Linked {
  const roots = parts.flatMap((part) =>
    part.roots.map((root): Root => {
      const [section, key] = root.path as [string, string];
      const name = section === "schemas" && definitions.byName.get(key)?.part === part ? key : undefined;
      const { path, refs, hasDefinitions } = root;
      return { path, refs, hasDefinitions, part, name, schema: valueAt(part.written, path) as Schema };
    }),
  );
  const broken = new Set(roots.filter(({ part, path }) => part.isDamaged(...path)));
  const targets = resolveAll(roots, definitions.complete, broken);
  const { named, bodies } = hoist(targets);
  const byName = new Map(named.map(({ name, schema }) => [name, schema]));
  const unnamed = [...bodies]
    .filter(([root]) => root.name === undefined)
    .map(([root, schema]) => ({ root, steps: [], schema }));

  refuseCycles(named, byName, broken);
  spread(broken, targets);
  refuseRunaways([...named, ...unnamed], byName, targets, broken);
  spread(broken, targets);

  return {
    schemas: named.map(({ name, schema, hoisted }) => ({ name, schema, ...(hoisted && { hoisted }) })),
    byName,
    sound: new Map(roots.filter((root) => !broken.has(root)).map((root) => [root.schema, bodies.get(root)!])),
    placed: [...named, ...unnamed]
      .filter(({ root }) => !broken.has(root))
      .map((each) => ({ schema: each.schema, site: siteOf(each) })),
  };
}

function resolveAll(roots: readonly Root[], complete: boolean, broken: Set<Root>): Targets {
  const named = new Map(
    roots.flatMap((root) => (root.name === undefined ? [] : [[root.name, root] as const])),
  );
  const targets = new Map<Root, Map<string, Target>>();
  // Each suggestion compares a name with all the others, which for thousands of mistakes would take minutes.
  let suggestionsLeft = 200;
  for (const root of roots) {
    const reached = new Map<string, Target>();
    targets.set(root, reached);
    for (const reference of root.refs) {
      const { ref } = reference;
      const target = targetOf(ref, root, named);
      if (target) reached.set(ref, target);
      else broken.add(root);
      if (target || !complete) continue;
      const names = suggestionsLeft-- > 0 ? named.keys() : [];
      reportUnresolved(reference, root, names);
    }
  }
  return targets;
}

function refuseCycles(
  named: readonly Placed[],
  byName: ReadonlyMap<string, Schema>,
  broken: Set<Root>,
): void {
  const places = new Map(named.map((placed) => [placed.name, placed]));
  for (const names of refCycles(byName)) {
    const members = names.map((name) => places.get(name)!);
    for (const { root } of members) broken.add(root);
    const [first, ...others] = members.slice(0, 5).map((member) => siteOf(member).key());
    first!.report("circular-ref", { names: [...names, names[0]!] }, ...others);
  }
}

function refuseRunaways(
  placed: readonly (Target & { readonly schema: Schema })[],
  byName: ReadonlyMap<string, Schema>,
  targets: Targets,
  broken: Set<Root>,
): void {
  const expansionErrors = expansionChecker(byName);
  const found = placed
    .filter(({ root }) => root.refs.length > 0 && !broken.has(root))
    .flatMap((place) => expansionErrors(place.schema).map((error) => ({ ...place, ...error })));
  const offenders = new Map(found.toReversed().map((each) => [each.root, each]));
  // Whatever refers to an offender is one too; the mistake is where that starts.
  const origins = [...offenders.values()].filter(({ root }) =>
    [...targets.get(root)!.values()].every((target) => target.root === root || !offenders.has(target.root)),
  );
  for (const offender of origins.length > 0 ? origins : found.slice(0, 1)) {
    siteOf(offender)
      .key(...offender.path)
      .report("ref-expansion", offender);
  }
  for (const root of offenders.keys()) broken.add(root);
}

/** Adds the roots that lead to a broken one. */
function spread(broken: Set<Root>, targets: Targets): void {
  if (broken.size === 0) return;
  const users = new Map([...targets.keys()].map((root) => [root, [] as Root[]]));
  for (const [user, reached] of targets) for (const { root } of reached.values()) users.get(root)!.push(user);
  for (const root of broken) for (const user of users.get(root)!) broken.add(user);
}
