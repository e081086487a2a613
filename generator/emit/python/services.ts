import { codeList } from "../../model/prose.js";
import { neededFor, serviceField, servicesOf } from "../../model/services.js";
import { flavours, type Namespace, namespaceText, treeOf } from "./client.js";
import type { Layout } from "./layout.js";
import { contextNames, moduleNamer } from "./names.js";
import { call, collection, lines, signature, tab } from "./syntax/code.js";
import { importLines, Imports } from "./syntax/imports.js";
import { classLines, type Module, moduleText } from "./syntax/module.js";
import { docstring, stringLiteral } from "./syntax/text.js";

/** One field of `ctx`, with the services that are under it. */
interface Field {
  /** Its name in the catalog, and in the host's `handle` message. */
  readonly name: string;
  readonly namespace: Namespace;
  readonly module: string;
  readonly docs: string;
  /** Every plugin has it. */
  readonly isCertain: boolean;
}

const body = tab + tab;

/** The package `_services`: what the catalog's services add to `ctx`, and a module for each field. */
export function serviceModules({ model, hooks }: Layout): Module[] {
  const services = servicesOf(model);
  const attributes = contextNames([...services.keys()]);
  const { children } = treeOf(
    hooks
      .filter(({ hook }) => hook.service)
      .map((typed) => {
        // A service whose name is one segment is called as `ctx.url(…)`.
        const rest = typed.path.length > 1 ? typed.path.slice(1) : ["__call__"];
        return { ...typed, path: [attributes.get(serviceField(typed.hook.name))!, ...rest] };
      }),
  );
  const moduleName = moduleNamer();
  const fields = [...services].map(([name, calls]): Field => {
    const namespace = children.find(({ attribute }) => attribute === attributes.get(name))!;
    const needs = neededFor(calls);
    const isCertain = needs === undefined;
    const lacking = isCertain ? "" : `\n\nIt is None without ${needs}.`;
    const docs = `The host's ${codeList(calls.map((each) => each.name))}.${lacking}`;
    return { name, namespace, module: moduleName(namespace.attribute), docs, isCertain };
  });
  return [
    { path: "_services/__init__.py", render: () => rootText(fields) },
    ...fields.map(({ module, namespace }) => ({
      path: `_services/${module}.py`,
      render: () => namespaceText(namespace),
    })),
  ];
}

function rootText(fields: readonly Field[]): string {
  const [imports, forCheckers] = [new Imports(), new Imports()];
  imports.from("__future__", "annotations");
  const classes = flavours.map((flavour) => {
    const properties = fields.map(({ name, namespace, module, docs, isCertain }) => {
      const type = forCheckers.from(`.${module}`, flavour + namespace.className);
      return [
        `${tab}@${imports.from("functools", "cached_property")}`,
        ...signature(tab, `def ${namespace.attribute}`, ["self"], isCertain ? type : `${type} | None`),
        ...docstring(docs, body),
        ...importLines(`.${module}`, [type], body),
        "",
        ...(isCertain
          ? []
          : [`${body}if ${stringLiteral(name)} not in self._offered:`, `${body}${tab}return None`]),
        ...lines(body, "return ", call(type, ["self._channel", `${imports.from(".._calls", "Options")}()`])),
      ];
    });
    const base = `${imports.from(".._calls", "Offer")}[${imports.from(".._calls", `${flavour}Channel`)}]`;
    return classLines(`${flavour}ServiceCalls`, base, "The catalog's services.", properties);
  });
  return moduleText("", imports, [
    fields.length > 0 ? [`if ${imports.from("typing", "TYPE_CHECKING")}:`, ...forCheckers.lines(tab)] : [],
    lines(
      "",
      "SERVICES: list[str] = ",
      collection(
        "[",
        fields.map(({ name }) => stringLiteral(name)),
        "]",
      ),
    ),
    ...classes,
  ]);
}
