import type { JSX } from "preact";
import type { Kind } from "../../../contract/catalog/kinds.js";
import { grantTable } from "../../../host/api/grants.js";
import type { Asking, Permission } from "../../api-types.js";
import { Badge, Empty } from "./feedback.js";
import { Prose } from "./text.js";

const powers: Readonly<Record<Kind, string>> = {
  call: "answers it",
  action: "is notified",
  filter: "can change it",
  gate: "can block it",
  first: "can answer it",
  collect: "can add to it",
  provider: "can provide it",
  task: "runs it",
};

export const hasNew = ({ asks }: Asking): boolean =>
  Object.values(asks).some((list) => list.some(({ isNew }) => isNew));

/** What a plugin asks for, by group. `only` narrows it to what is new, or to what is not. */
export function Permissions({ of: { asks }, only }: { of: Asking; only?: "new" | "granted" }): JSX.Element {
  const isShown = ({ isNew }: Permission): boolean => only === undefined || isNew === (only === "new");
  const shown = grantTable
    .map(([key, { title }]) => ({ title, items: asks[key]?.filter(isShown) ?? [] }))
    .filter(({ items }) => items.length > 0);
  if (shown.length === 0) return <Empty>Nothing but its own settings and storage.</Empty>;
  return (
    <dl class={only === "new" ? "permissions new" : "permissions"}>
      {shown.map(({ title, items }) => (
        <div key={title}>
          <dt>{title}</dt>
          {items.map(({ name, description, kind, isNew }) => (
            <dd key={name}>
              <span>
                <Prose text={description} /> {isNew && !only && <Badge tone="warn">New</Badge>}
              </span>
              <small>
                <code>{name}</code>
                {kind && ` · ${powers[kind]}`}
              </small>
            </dd>
          ))}
        </div>
      ))}
    </dl>
  );
}
