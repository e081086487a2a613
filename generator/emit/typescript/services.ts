import { commentText, propertyKey, stringLiteral } from "../../escapes.js";
import { groupBy } from "../../model/json.js";
import type { Hook, Model } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { codeList } from "../../model/prose.js";
import { openedBy, servicesOf } from "../../model/services.js";
import type { Statement } from "./source-file.js";

/** The interface that puts a catalog's services on `ctx`. Nothing if it has none. */
export function serviceCalls(model: Model): Statement | undefined {
  const properties = [...servicesOf(model)].map(([field, services]) => {
    const needs = openedBy(services).map((list) => `[${list.map(stringLiteral).join(", ")}]`);
    return {
      name: propertyKey(field),
      type: `{ api: ${methodsType(services, [field])}; needs: ${needs.join(" | ")} }`,
      docs: [commentText(`The host's ${codeList(services.map(({ name }) => name))}.`)],
    };
  });
  if (properties.length === 0) return undefined;
  return {
    docs: "The catalog's services, by their field of `ctx`. A plugin has one if it holds any list in `needs`.",
    interface: { name: "ServiceCalls", properties },
  };
}

/** The part of the client at `path`, less the hooks that are not services. The methods keep their doc comments. */
function methodsType(services: readonly Hook[], path: readonly string[]): string {
  const whole = `ClientTypes["methods"]${path.map((segment) => `[${stringLiteral(segment)}]`).join("")}`;
  const groups = [...groupBy(services, ({ name }) => segmentsOf(name)[path.length])];
  if (groups[0]?.[0] === undefined) return whole;
  const isLeaf = ([, [first]]: (typeof groups)[number]): boolean =>
    segmentsOf((first as Hook).name).length === path.length + 1;
  const leaves = groups.filter(isLeaf).map(([segment]) => stringLiteral(segment as string));
  const branches = groups
    .filter((group) => !isLeaf(group))
    .map(
      ([segment = "", below]) =>
        `readonly ${propertyKey(segment)}: ${methodsType(below, [...path, segment])}`,
    );
  return [
    ...(leaves.length > 0 ? [`Pick<${whole}, ${leaves.join(" | ")}>`] : []),
    ...(branches.length > 0 ? [`{ ${branches.join("; ")} }`] : []),
  ].join(" & ");
}
