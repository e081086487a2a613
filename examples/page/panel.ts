import type { Observation } from "hookspec/runtime";
import type { Overview } from "../server/routes.js";
import { byId, element } from "./dom.js";

type Act = (operation: string, form: object) => void;

const badge = (state: string): HTMLElement => element("span", { className: `badge ${state}` }, state);
const code = (text: string): HTMLElement => element("code", {}, text);
const row = (...children: (Node | string)[]): HTMLElement => element("li", {}, ...children);
const note = (text: string): HTMLElement => element("small", {}, text);

export function showPlugins({ plugins, providers }: Overview, act: Act): void {
  byId("plugins").replaceChildren(
    ...plugins.map(({ id, description = "", status, asks }) => {
      const toggle = element("input", {
        type: "checkbox",
        checked: status === "enabled",
        ariaLabel: `Enable ${id}`,
      });
      toggle.onchange = () => act(toggle.checked ? "enable" : "disable", { id });
      const asked = [...(asks?.capabilities ?? []), ...(asks?.calls ?? [])];
      const details = element(
        "details",
        {},
        element("summary", {}, element("b", {}, id), note(description)),
        ...asked.map((each) => element("p", {}, code(each.name), ` ${each.description}`)),
        element("p", {}, `Handles ${asks?.handles.map(({ name }) => name).join(", ")}.`),
      );
      return row(toggle, details);
    }),
  );
  byId("providers").replaceChildren(
    ...providers.map(({ hook, candidates, selected = "nobody" }) => {
      const options = [...new Set([selected, ...candidates])].map((id) => new Option(id));
      const choice = element("select", { ariaLabel: hook }, ...options);
      choice.onchange = () => act("select", { hook, id: choice.value });
      return row(code(hook), choice);
    }),
  );
}

export function showBackground({ runs, health }: Overview): void {
  byId("runs").replaceChildren(
    ...runs.map(({ plugin, name, hook, status, scheduledAt }) =>
      row(
        code(name ?? hook),
        note(`${plugin}, ${new Date(scheduledAt).toLocaleTimeString()}`),
        badge(status),
      ),
    ),
  );
  byId("health").replaceChildren(
    ...health.checks.map(({ name, message = "", status }) => row(name, note(message), badge(status))),
  );
}

export function showDispatch({ hook, plugin, duration, outcome }: Observation): void {
  // The panel's own polling of health fires this one.
  if (hook === "dvp_register_health_checks") return;
  const list = byId("dispatches");
  list.prepend(row(code(hook), note(`${plugin}, ${duration.toFixed(1)} ms`), badge(outcome)));
  list.children[100]?.remove();
}
