import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { hookPlaces } from "../hook-places.js";
import type { Change } from "./change.js";
import { consequence } from "./changelog.js";
import { isInGit } from "./revision.js";

/** The changes that are not safe, as diagnostics, each at its hook if the new catalog is on disk and still has it. */
export async function changeDiagnostics(
  changes: readonly Change[],
  newCatalog: string | undefined,
): Promise<Diagnostic[]> {
  const unsafe = changes.filter(({ verdict }) => verdict !== "safe");
  if (unsafe.length === 0) return [];
  const places = isInGit(newCatalog ?? "") ? undefined : await hookPlaces({ spec: newCatalog });
  return unsafe.map((change) => {
    const { rule, hook, message } = change;
    const params = {
      rule,
      text: `${hook === undefined ? "" : `${hook}: `}${message} ${consequence(change)}`,
    };
    return diagnose("breaking-change", params, hook === undefined ? undefined : places?.get(hook));
  });
}
