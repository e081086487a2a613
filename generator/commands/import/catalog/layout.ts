import { valueChecker } from "../../../catalog/resolve/value-checker.js";
import { groupBy } from "../../../model/json.js";
import type { Schema } from "../../../model/model.js";
import { claimName } from "../../../model/names.js";
import { ownersOf, schemasOf } from "../../../model/schema/references.js";
import { holdersOfTsTypes } from "../../../model/ts-types.js";
import type { Draft } from "../draft.js";
import { hookEntry } from "./hook-entry.js";
import { nameHooks } from "./hook-names.js";
import { inParts, sizeOf, splitLargeAreas } from "./large-areas.js";
import { shortForm } from "./short-form.js";

/** The files that are not an area's, and the names that Windows keeps for devices. */
const reservedStems = /^(?:catalog|schemas|con|prn|aux|nul|com\d|lpt\d)$/;

/**
 * A draft as the content of files, by their names: `catalog.yaml`, a file for each area with the schemas that only
 * it uses, and `schemas.yaml` for the rest.
 */
export async function layOut(draft: Draft): Promise<Map<string, object>> {
  const schemas = await draft.converter.finish(draft.hooks.flatMap(schemasOf));
  const names = nameHooks(draft.hooks);
  const areas = splitLargeAreas(names, schemas);
  const owners = ownersOf(
    draft.hooks.flatMap((hook) => schemasOf(hook).map((schema) => ({ schema, area: areas.get(hook) }))),
    schemas,
  );
  const check = valueChecker(schemas);
  const live = new Set<Schema>(
    draft.mayHaveTsTypes ? holdersOfTsTypes(draft.hooks.flatMap(schemasOf), schemas) : [],
  );

  const hooksByArea = new Map<string, [string, object][]>();
  for (const [area, hooks] of groupBy(names, ([hook]) => areas.get(hook) as string)) {
    const entries: [string, object][] = [];
    for (const [hook, { hook: name, tool }] of hooks)
      entries.push([
        name,
        await hookEntry(
          hook,
          tool,
          schemas,
          check,
          schemasOf(hook).some((each) => live.has(each)),
        ),
      ]);
    hooksByArea.set(area, entries);
  }
  const schemasByArea = groupBy(schemas, ([name]) => owners.get(name));
  const written = (entries: readonly (readonly [string, Schema])[] = []): Map<string, unknown> | undefined =>
    mapOf(entries.map(([name, schema]) => [name, shortForm(schema, schemas)]));

  const files = new Map<string, object>();
  files.set("catalog.yaml", { hookspec: 1, info: draft.info, capabilities: mapOf([...draft.capabilities]) });
  const stems = new Set<string>();
  for (const [name, hooks] of hooksByArea) {
    const about = draft.areas.get(name);
    files.set(`${claimName(stemOf(name), stems, "-")}.yaml`, {
      area: about?.title === undefined && about?.description === undefined ? name : { name, ...about },
      schemas: written(schemasByArea.get(name)),
      hooks: mapOf(hooks),
    });
  }
  for (const part of inParts(schemasByArea.get(undefined) ?? [], sizeOf))
    files.set(`${claimName("schemas", stems, "-")}.yaml`, { schemas: written(part) });
  return files;
}

function stemOf(area: string): string {
  const words = area
    .normalize("NFC")
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["area"];
  const stem = words.join("-").replace(/(?<=^.{60}).+/u, "");
  return reservedStems.test(stem) ? `${stem}-hooks` : stem;
}

function mapOf(
  entries: readonly (readonly [string, unknown])[] | undefined,
): Map<string, unknown> | undefined {
  return entries?.length ? new Map(entries) : undefined;
}
