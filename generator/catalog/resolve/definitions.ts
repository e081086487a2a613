import type { Site } from "../../diagnostics/site.js";
import type { Path } from "../../model/json.js";
import type { CheckedDocument } from "../check/file-check.js";
import type { WrittenCatalog } from "../check/written.js";

/** One document, as a part of the whole catalog. */
export interface Part extends CheckedDocument {
  readonly site: Site;
  /** Whether a mistake was found at or inside a path of up to three steps. */
  isDamaged(...path: Path): boolean;
}

/** Something that the catalog names, and where it does. */
export interface Definition<Value> {
  readonly name: string;
  readonly value: Value;
  readonly part: Part;
  readonly site: Site;
}

/** The definitions of one sort, from all files. */
export interface Definitions<Value> {
  readonly byName: ReadonlyMap<string, Definition<Value>>;
  /** No mistake hides any of them, so a name that is not here is really undefined. */
  readonly complete: boolean;
}

type Section = "capabilities" | "schemas" | "hooks" | "pages";
type ValueIn<Key extends Section> = NonNullable<WrittenCatalog[Key]>[string];

const nouns = { capabilities: "capability", schemas: "schema", hooks: "hook", pages: "page" } as const;

/** Joins a checked document to the catalog that is being read. */
export function partOf(document: CheckedDocument, site: Site): Part {
  const id = (path: Path): string => JSON.stringify(path);
  const damaged = new Set(
    document.lost.flatMap((path) => [1, 2, 3].map((steps) => id(path.slice(0, steps)))),
  );
  return { ...document, site, isDamaged: (...path) => damaged.size > 0 && damaged.has(id(path)) };
}

/** Gathers one section of every document, and reports the names that are defined twice. */
export function gather<Key extends Section>(
  parts: readonly Part[],
  key: Key,
  allRead: boolean,
): Definitions<ValueIn<Key>> {
  const byName = new Map<string, Definition<ValueIn<Key>>>();
  for (const part of parts) {
    for (const [name, value] of Object.entries(part.written[key] ?? {}) as [string, ValueIn<Key>][]) {
      const site = part.site.key(key, name);
      const first = byName.get(name);
      if (first) site.report("duplicate-definition", { what: nouns[key], name }, first.site);
      else byName.set(name, { name, value, part, site });
    }
  }
  const hidden = parts.some((part) => part.written[key] === undefined && part.isDamaged(key));
  return { byName, complete: allRead && !hidden };
}

/** The one document that has a top-level key. Any further one is reported. */
export function soleOwner(parts: readonly Part[], key: "info" | "open" | "extends"): Part | undefined {
  const [first, ...others] = parts.filter((part) => part.written[key] !== undefined);
  for (const { site } of others) {
    site.key(key).report("duplicate-definition", { what: "section", name: key }, first!.site.key(key));
  }
  return first;
}
