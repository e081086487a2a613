import type { ComponentChildren, JSX } from "preact";
import { useId } from "preact/hooks";
import type { Route } from "../route.js";
import { useLinks, useNames, usePlugins } from "../state.js";

interface Titled {
  readonly title: string;
  readonly lead?: ComponentChildren;
  readonly actions?: ComponentChildren;
}

export function Heading({ title, lead, actions }: Titled): JSX.Element {
  return (
    <div class="heading">
      <div>
        <h1>{title}</h1>
        {lead && <p>{lead}</p>}
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}

export function Section({
  title,
  lead,
  actions,
  children,
}: Titled & { children: ComponentChildren }): JSX.Element {
  const id = useId();
  return (
    <section aria-labelledby={id}>
      <div class="heading">
        <div>
          <h2 id={id}>{title}</h2>
          {lead && <p>{lead}</p>}
        </div>
        {actions && <div class="actions">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** A plugin's name, as a link to its page if it has one. `at` is the rest of the route. */
export function PluginLink({ id, at }: { id: string; at?: Route }): JSX.Element {
  const link = useLinks();
  const name = useNames()(id);
  const hasPage = usePlugins().data?.some((each) => each.id === id);
  return hasPage ? <a href={link({ view: "plugins", plugin: id, ...at })}>{name}</a> : <>{name}</>;
}

/** A letter on one of six colours, both from the name. */
export function Avatar({ name }: { name: string }): JSX.Element {
  const hue = Array.from(name).reduce((sum, letter) => sum + (letter.codePointAt(0) ?? 0), 0) % 6;
  return <span class="avatar" data-hue={hue} data-letter={/[\p{L}\d]/u.exec(name)?.[0]} aria-hidden="true" />;
}
