import type { JSX } from "preact";
import { isNewer, isVersion } from "../../../contract/catalog/versions.js";
import type { PluginRow } from "../../api-types.js";
import { useConsole } from "../state.js";
import { ConfirmButton } from "./buttons.js";
import { Badge } from "./feedback.js";
import { nameOf } from "../text.js";

export const isOlder = (version: string, than: string): boolean =>
  isVersion(version) && isVersion(than) && isNewer(than, version);

export const newestFirst = (versions: readonly string[]): string[] =>
  [...versions].sort((a, b) => Number(isOlder(a, b)) - Number(isOlder(b, a)));

export function Releases({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { releases, version, running, update, pinned, defaultVersion } = plugin;
  return (
    <ul class="card rows">
      {newestFirst(releases).map((each) => (
        <li key={each}>
          <div class="grow line">
            <b>{each}</b>
            {each === version && running && <Badge tone="good">Runs</Badge>}
            {each === update?.version && <Badge tone="warn">Held back</Badge>}
            {each === pinned && <Badge tone="info">Pinned</Badge>}
            {each === defaultVersion && <Badge tone="plain">Default</Badge>}
          </div>
          <div class="actions">
            {each === pinned ? (
              <Unpin plugin={plugin} />
            ) : (
              <Pin
                plugin={plugin}
                version={each}
                label={`${isOlder(each, version) ? "Go back to" : "Pin"} ${each}`}
              />
            )}
          </div>
        </li>
      ))}
    </ul>
  );
}

interface PinProps {
  readonly plugin: PluginRow;
  readonly version: string;
  readonly label: string;
}

export function Pin({ plugin, version, label }: PinProps): JSX.Element | null {
  const { api } = useConsole();
  const name = nameOf(plugin);
  if (plugin.required) return null;
  return (
    <ConfirmButton
      label={label}
      title={`Pin ${name} to ${version}?`}
      verb="Pin"
      onConfirm={() =>
        api.command("plugins.pin", { id: plugin.id, version }).then(() => `Pinned ${name} to ${version}.`)
      }
    >
      <p>
        It stays at this release until you {plugin.uploaded && "upload another or "}unpin it.{" "}
        {effectOf(plugin, version)}
      </p>
    </ConfirmButton>
  );
}

export function Unpin({ plugin }: { plugin: PluginRow }): JSX.Element | null {
  const { api } = useConsole();
  const { id, required, defaultVersion } = plugin;
  const name = nameOf(plugin);
  if (required) return null;
  return (
    <ConfirmButton
      label="Unpin"
      title={`Unpin ${name}?`}
      verb="Unpin"
      onConfirm={() => api.command("plugins.unpin", { id }).then(() => `Unpinned ${name}.`)}
    >
      <p>
        It follows the default release again.{" "}
        {defaultVersion && `That is ${defaultVersion}. ${effectOf(plugin, defaultVersion)}`}
      </p>
    </ConfirmButton>
  );
}

/** What a change of release does to the data. */
function effectOf({ version: from }: PluginRow, to: string): string {
  if (isOlder(to, from)) return `Its data stays as ${from} left it, and ${to} may not understand all of it.`;
  return isOlder(from, to) ? "Its data is upgraded, and going back later does not undo that." : "";
}
