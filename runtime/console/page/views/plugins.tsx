import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PluginRow } from "../../api-types.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { Avatar, Heading } from "../parts/layout.js";
import { Switches, Upload } from "../parts/plugin-controls.js";
import { Byline, StatusBadge, Why } from "../parts/plugin-status.js";
import { nameOf } from "../parts/text.js";
import { useConsole, useLinks, usePlugins } from "../state.js";

export function PluginsView(): JSX.Element {
  const { session, tenantName } = useConsole();
  const answer = usePlugins();
  const [words, setWords] = useState("");
  const matches = ({ id, name, description, author }: PluginRow): boolean =>
    [id, name, description, author].join(" ").toLowerCase().includes(words.trim().toLowerCase());
  return (
    <>
      <Heading
        title="Plugins"
        lead={`What runs for ${tenantName}.`}
        actions={
          <>
            <input
              type="search"
              aria-label="Find a plugin"
              placeholder="Find a plugin"
              onInput={(event) => setWords(event.currentTarget.value)}
            />
            {session.uploads && <Upload label="Upload a plugin" isPrimary />}
          </>
        }
      />
      <Loaded answer={answer}>
        {(plugins) => {
          const shown = plugins.filter(matches).sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
          if (shown.length === 0)
            return <Empty>{plugins.length > 0 ? "No plugin matches." : "There are no plugins."}</Empty>;
          return (
            <ul class="card rows">
              {shown.map((plugin) => (
                <Row key={plugin.id} plugin={plugin} />
              ))}
            </ul>
          );
        }}
      </Loaded>
    </>
  );
}

function Row({ plugin }: { plugin: PluginRow }): JSX.Element {
  const link = useLinks();
  return (
    <li>
      <div class="identity grow">
        <Avatar name={nameOf(plugin)} />
        <div>
          <div class="line">
            <a class="title" href={link({ view: "plugins", plugin: plugin.id })}>
              {nameOf(plugin)}
            </a>
            <Byline plugin={plugin} />
          </div>
          {plugin.description && <p class="clamped">{plugin.description}</p>}
          <Why plugin={plugin} />
        </div>
      </div>
      <div class="actions indented">
        <StatusBadge plugin={plugin} />
        <Switches plugin={plugin} />
      </div>
    </li>
  );
}
