import type { JSX } from "preact";
import type { Kind } from "../../../contract/catalog/kinds.js";
import { grantTable } from "../../../host/api/grants.js";
import type { Asking, Permission } from "../../api-types.js";
import { Badge, Empty } from "./feedback.js";
import { Prose } from "../text.js";

/** What handling a hook of each kind lets a plugin do. */
const powers: Readonly<Record<Kind, string>> = {
  call: "It answers this",
  action: "It is told of this",
  filter: "It can change this",
  gate: "It can block this",
  first: "It can answer this",
  collect: "It can add to this",
  provider: "It can be chosen for this",
  task: "It does this in the background",
};

/** What a hook is for. The rest of its description tells authors how to handle it: what to return, throw or read. */
function purposeOf(description: string): string {
  const [sentence = ""] = description.trim().split(/(?<=[.!?])\s+(?=[A-Z])|\n\s*\n/);
  return sentence.replace(/[,;] (?:or |and )?(?:return|throw)\b[^]*$/, ".");
}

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
                <Prose text={kind ? purposeOf(description) : description} />{" "}
                {isNew && !only && <Badge tone="warn">New</Badge>}
              </span>
              <small>
                {kind && `${powers[kind]} · `}
                <code>{name}</code>
              </small>
            </dd>
          ))}
        </div>
      ))}
    </dl>
  );
}
