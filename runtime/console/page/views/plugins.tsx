import type { JSX } from "preact";
import type { PluginRow } from "../../api-types.js";
import { ConfirmButton } from "../parts/buttons.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { hasWords, SearchFilter } from "../parts/filters.js";
import { Avatar, Heading, Section } from "../parts/layout.js";
import { Disable, Enable, Upload } from "../parts/plugin-controls.js";
import { Byline, StatusBadge } from "../parts/plugin-status.js";
import { Why } from "../parts/problems.js";
import { nameOf } from "../text.js";
import { useConsole, useLinks, useNames, usePlugins, useQuery } from "../state.js";

export function PluginsView(): JSX.Element {
  const { session, tenantName, route } = useConsole();
  const matches = ({ id, name, description, author }: PluginRow): boolean =>
    hasWords([id, name, description, author], route["find"]);
  return (
    <>
      <Heading
        title="Plugins"
        lead={`What runs for ${tenantName}.`}
        actions={
          <>
            <SearchFilter name="find" label="Find a plugin" />
            {session.uploads && <Upload />}
          </>
        }
      />
      <Loaded answer={usePlugins()}>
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
      <KeptData />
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
        <Enable plugin={plugin} />
        <Disable plugin={plugin} />
      </div>
    </li>
  );
}

function KeptData(): JSX.Element {
  const { api } = useConsole();
  const names = useNames();
  const answer = useQuery("data.list", {});
  const remove = (id: string): Promise<string> =>
    api.command("data.delete", { id }).then(() => `Deleted the data of ${names(id)}.`);
  if (!answer.data?.length && (!answer.error || answer.error.outage)) return <></>;
  return (
    <Section
      title="Kept data"
      lead="These plugins were uninstalled. Installing one again gives it its data back."
    >
      <Loaded answer={answer}>
        {(list) => (
          <ul class="card rows">
            {list.map(({ id }) => (
              <li key={id}>
                <b class="grow">{names(id)}</b>
                <div class="actions">
                  <ConfirmButton
                    label="Delete data"
                    of={`of ${names(id)}`}
                    title={`Delete the data of ${names(id)}?`}
                    verb="Delete"
                    isDangerous
                    onConfirm={() => remove(id)}
                  >
                    <p>Its data, settings, secrets, logs and past runs are deleted. This cannot be undone.</p>
                  </ConfirmButton>
                </div>
              </li>
            ))}
          </ul>
        )}
      </Loaded>
    </Section>
  );
}
