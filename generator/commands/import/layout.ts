import { valueChecker } from "../../catalog/resolve/value-checker.js";
import type { Schema } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import { ownersOf, schemasOf } from "../../model/schema/references.js";
import type { Draft } from "./draft.js";
import { hookEntry } from "./hook-entry.js";
import { nameHooks } from "./hook-names.js";
import { inReadingOrder } from "./schema/keyword-order.js";

/** The files that are not an area's, and the names that Windows keeps for devices. */
const reservedStems = /^(?:catalog|schemas|con|prn|aux|nul|com\d|lpt\d)$/;

/**
 * A draft as the content of files, by their names: `catalog.yaml`, a file for each area with the schemas that only
 * it uses, and `schemas.yaml` for the rest.
 */
export async function layOut(draft: Draft): Promise<Map<string, object>> {
  const schemas = draft.converter.finish(draft.hooks.flatMap(schemasOf));
  const owners = ownersOf(
    draft.hooks.flatMap((hook) => schemasOf(hook).map((schema) => ({ schema, area: hook.area }))),
    schemas,
  );
  const names = nameHooks(draft.hooks);
  const check = valueChecker(schemas);

  const hooksByArea = new Map<string, [string, object][]>();
  for (const [hook, { hook: name, tool }] of names) {
    append(hooksByArea, hook.area, [name, await hookEntry(hook, tool, check)]);
  }
  const schemasByArea = new Map<string | undefined, [string, Schema][]>();
  for (const [name, schema] of schemas)
    append(schemasByArea, owners.get(name), [name, inReadingOrder(schema)]);

  const files = new Map<string, object>();
  files.set("catalog.yaml", { hookspec: 1, info: draft.info, capabilities: mapOf([...draft.capabilities]) });
  const stems = new Set<string>();
  for (const [name, hooks] of hooksByArea) {
    const about = draft.areas.get(name);
    files.set(`${claimName(stemOf(name), stems, "-")}.yaml`, {
      area: about?.title === undefined && about?.description === undefined ? name : { name, ...about },
      schemas: mapOf(schemasByArea.get(name)),
      hooks: mapOf(hooks),
    });
  }
  if (schemasByArea.has(undefined))
    files.set("schemas.yaml", { schemas: mapOf(schemasByArea.get(undefined)) });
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

function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

function mapOf(
  entries: readonly (readonly [string, unknown])[] | undefined,
): Map<string, unknown> | undefined {
  return entries?.length ? new Map(entries) : undefined;
}
