import { address, areas, badge, breakable, catalog, prose } from "./catalog.js";
import { codeBlock } from "./code.js";
import { crumb, el, page, titled } from "./dom.js";
import { factList, shapeSection } from "./fields.js";
import { described, lead } from "./markdown.js";
import { tryIt } from "./try-it.js";

const isAccess = ({ label }) => label === "Invoke" || label === "Handle";

/** Whoever cannot invoke a hook comes to it for the handler. */
function samplesOf({ invoke, handle, fromPlugin, curl, python, rust, request }) {
  const handling = codeBlock("Handle", { ts: handle, python: python?.handle, rust: rust?.handle });
  const calling = codeBlock("Call from a plugin", { ts: fromPlugin });
  if (!request) return [calling, handling, codeBlock("How the host fires it", { ts: invoke })];
  const invoking = codeBlock("Invoke", { ts: invoke, curl, python: python?.invoke, rust: rust?.invoke });
  return [invoking, tryIt(request), calling, handling];
}

function errorSection({ reason, description, data }) {
  const [title, when] = [`Rejected as ${reason}`, described(description)];
  return data ? shapeSection(title, data, when) : titled(title, when);
}

export function hookPage(hook) {
  const { name, kind, output, deprecated, useCases = [] } = hook;
  const area = areas.get(hook.area);
  const runs = el("p", {}, prose(catalog.kinds.find((each) => each.name === kind).runs));
  const uses = useCases.map((use) => el("li", {}, prose(use)));
  return page(
    name,
    crumb(address("areas", area.name), area.title),
    el("div.heading", {}, el("h1.name", {}, breakable(name)), badge(kind)),
    deprecated !== undefined && el("div.deprecation", {}, el("b", {}, "Deprecated. "), described(deprecated)),
    lead(hook.description),
    factList(hook.facts.filter(isAccess), "dl.facts.access"),
    el(
      "div.columns",
      {},
      el(
        "div",
        {},
        uses.length > 0 && titled("Use it to", el("ul.uses", {}, uses)),
        shapeSection("Input", hook.input),
        output && shapeSection(output.title, output),
        hook.metadata && shapeSection("Metadata", hook.metadata),
        hook.errors?.map(errorSection),
        titled("How it runs", runs, factList(hook.facts.filter((fact) => !isAccess(fact)))),
      ),
      el("section.examples", { "aria-label": "Examples" }, samplesOf(hook.usage)),
    ),
  );
}
