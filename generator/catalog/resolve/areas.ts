import { compareText } from "../../model/json.js";
import type { Area } from "../../model/model.js";
import { areaNames, claimName } from "../../model/names.js";
import type { Definition, Part } from "./definitions.js";

/** The catalog's areas, and its hooks in the model's order. */
export interface Arrangement<Value> {
  readonly areas: readonly Area[];
  readonly hooks: readonly { readonly definition: Definition<Value>; readonly area: string }[];
}

/** File names that generated folders use themselves, and those that Windows keeps for devices. */
const reservedSlugs = /^(readme|index|con|prn|aux|nul|com\d|lpt\d)$/;

function nameIn({ written: { area } }: Part): string | undefined {
  return typeof area === "string" ? area : area?.name;
}

/** Sorts hooks into areas. Where files share an area, their first hooks' names set their order, not the files'. */
export function arrange<Value>(
  definitions: readonly Definition<Value>[],
  parts: readonly Part[],
): Arrangement<Value> {
  const derived = areaNames(
    definitions.filter(({ part }) => nameIn(part) === undefined).map(({ name }) => name),
  );
  const groups = new Map<string, Map<Part, Definition<Value>[]>>();
  for (const definition of definitions) {
    const area = nameIn(definition.part) ?? derived.get(definition.name)!;
    const byPart = groups.get(area) ?? new Map<Part, Definition<Value>[]>();
    const group = byPart.get(definition.part) ?? [];
    group.push(definition);
    groups.set(area, byPart.set(definition.part, group));
  }

  const names = [...groups.keys()].sort(compareText);
  const titles = textsOf(parts, "title");
  const descriptions = textsOf(parts, "description");
  const taken = new Set<string>();
  return {
    areas: names.map((name) => ({
      name,
      slug: claimName(slugOf(name), taken, "-"),
      title:
        titles.get(name) ??
        name.replace(/(?<=\w)[_-](?=\w)/g, " ").replace(/^[a-z]/, (first) => first.toUpperCase()),
      ...(descriptions.has(name) && { description: descriptions.get(name)! }),
    })),
    hooks: names.flatMap((area) =>
      [...groups.get(area)!.values()]
        .sort((a, b) => compareText(a[0]!.name, b[0]!.name))
        .flatMap((group) => group.map((definition) => ({ definition, area }))),
    ),
  };
}

function textsOf(parts: readonly Part[], key: "title" | "description"): Map<string, string> {
  const texts = new Map<string, string>();
  const owners = new Map<string, Part>();
  for (const part of parts) {
    const { area } = part.written;
    const { name, [key]: text } = typeof area === "object" ? area : {};
    if (name === undefined || text === undefined) continue;
    const first = owners.get(name);
    if (!first) {
      owners.set(name, part);
      texts.set(name, text.trim());
    } else if (texts.get(name) !== text.trim()) {
      part.site.at("area", key).report("conflicting-area", { name, key }, first.site.at("area", key));
    }
  }
  return texts;
}

function slugOf(name: string): string {
  const plain = name
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .toLowerCase();
  const slug =
    plain
      .replace(/[^a-z0-9]+/g, "-")
      .slice(0, 64)
      .replace(/^-|-$/g, "") || "area";
  return reservedSlugs.test(slug) ? `${slug}-hooks` : slug;
}
