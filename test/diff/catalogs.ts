import { diff } from "hookspec";
import { parseCatalog } from "../../generator/catalog/load.js";

/** Both sides of a hook with these permissions are outside the host. */
export const exposed = { invoke: [], handle: [] };

/** The model of a catalog that has only these keys besides its header. */
export async function modelOf(catalog) {
  const content = JSON.stringify({ hookspec: 1, info: { name: "shop", version: "1.2.3" }, ...catalog });
  const { model, diagnostics } = await parseCatalog([{ file: "shop.json", content }]);
  if (!model) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return model;
}

export async function compare(before, after) {
  return diff({ old: await modelOf(before), new: await modelOf(after) });
}

/** Each change as `rule path: who breaks`, with `?` after those that are only unproven. */
export async function verdicts(before, after) {
  const { changes } = await compare(before, after);
  return changes.map(({ rule, path, breaks, verdict }) => {
    const victims = breaks.join("+") || "nobody";
    return `${[rule, path].join(" ").trim()}: ${victims}${verdict === "unproven" ? "?" : ""}`;
  });
}
