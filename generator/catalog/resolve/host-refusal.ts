import { catalogFault } from "../../../runtime/plugin-catalogs/catalog-check.js";
import type { Model } from "../../model/model.js";
import { providesOf } from "../../model/plugin-models.js";
import type { Part } from "./definitions.js";

/** Runs a host's own check on a plugin's catalog. Its fault is shown at the first definition that it names. */
export function checkAsHost(model: Model, parts: readonly Part[]): void {
  const fault = catalogFault(providesOf(model));
  if (fault === undefined) return;
  const sites = new Map(
    parts.flatMap(({ written, site }) =>
      (["schemas", "hooks", "pages"] as const).flatMap((section) =>
        Object.keys(written[section] ?? {}).map((name) => [name, site.key(section, name)] as const),
      ),
    ),
  );
  const named = fault.match(/[\w-]+(?:[.:][\w-]+)*/g)?.find((word) => sites.has(word));
  const site = sites.get(named ?? "") ?? parts.find(({ written }) => written.extends)!.site.key("extends");
  site.report("unservable-catalog", { fault });
}
