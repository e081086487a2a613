import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { declaredPlaces } from "../declared-places.js";
import { effectInWords, type Entry } from "./entries.js";
import { isInGit } from "./revision.js";

/** The entries that are not safe, as diagnostics, each at its hook or schema if the new catalog is on disk and has it. */
export async function changeDiagnostics(
  entries: readonly Entry[],
  newCatalog: string | undefined,
): Promise<Diagnostic[]> {
  const unsafe = entries.filter(({ verdict }) => verdict !== "safe");
  if (unsafe.length === 0) return [];
  const places = isInGit(newCatalog ?? "") ? undefined : await declaredPlaces({ spec: newCatalog });
  return unsafe.map(({ rule, hook, schema, message, effects }) => {
    const sentences = [message, ...effects.map((effect) => effectInWords(effect))].join(" ");
    const text = hook === undefined ? sentences : `${hook}: ${sentences}`;
    const place = schema === undefined ? places?.hooks.get(hook ?? "") : places?.schemas.get(schema);
    return diagnose("breaking-change", { rule, text }, place);
  });
}
