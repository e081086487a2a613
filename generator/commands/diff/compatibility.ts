import type { EarlierCatalog } from "../../../runtime/contract/catalog/definition.js";
import type { Config } from "../../config/config.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import { fingerprintsOf } from "../../model/fingerprints.js";
import type { Model } from "../../model/model.js";
import { changesBetween } from "./changes.js";
import { readRevision } from "./revision.js";
import type { Party } from "./rule.js";

/** Compares a catalog with each one under `compatibleWith`, so that a host need only compare fingerprints. */
export async function compatibilityOf(
  model: Model,
  { compatibleWith = [], root, spec }: Config,
): Promise<{ compatible: EarlierCatalog[]; diagnostics: Diagnostic[] }> {
  const revisions = await Promise.all(compatibleWith.map((path) => readRevision(path, root, spec)));
  return {
    compatible: revisions.flatMap(({ model: before }) => (before ? [earlierCatalog(before, model)] : [])),
    diagnostics: revisions.flatMap(({ diagnostics }) =>
      diagnostics.filter(({ severity }) => severity === "error"),
    ),
  };
}

function earlierCatalog(before: Model, after: Model): EarlierCatalog {
  const changes = changesBetween(before, after);
  const current = fingerprintsOf(after);
  const changed = Object.entries(fingerprintsOf(before)).filter(([name, print]) => current[name] !== print);
  const safeFor = (party: Party): Record<string, string> => {
    const broken = new Set(
      changes
        .filter(({ breaks, hostOnly }) => [...breaks, ...hostOnly].includes(party))
        .map(({ hook }) => hook),
    );
    return Object.fromEntries(changed.filter(([name]) => !broken.has(name)));
  };
  const { name, version } = before.info;
  return { name, version, calls: safeFor("callers"), handles: safeFor("handlers") };
}
