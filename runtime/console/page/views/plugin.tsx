import type { JSX } from "preact";
import type { PluginRow } from "../../api-types.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { Icon } from "../parts/icon.js";
import { Avatar, Heading, Section } from "../parts/layout.js";
import { Permissions } from "../parts/permissions.js";
import { Switches, Uninstall, Upload } from "../parts/plugin-controls.js";
import { Byline, StatusBadge, Why } from "../parts/plugin-status.js";
import { SettingsForm } from "../parts/settings-form.js";
import { nameOf } from "../parts/text.js";
import { useLinks, usePlugins, useQuery } from "../state.js";

export function PluginView({ id }: { id: string }): JSX.Element {
  const link = useLinks();
  const answer = usePlugins();
  return (
    <>
      <a class="back" href={link({ view: "plugins" })}>
        <Icon name="back" />
        All plugins
      </a>
      <Loaded answer={answer}>
        {(plugins) => {
          const plugin = plugins.find((each) => each.id === id);
          return plugin ? (
            <Details plugin={plugin} />
          ) : (
            <Heading title="No such plugin" lead={`This tenant has no plugin “${id}”.`} />
          );
        }}
      </Loaded>
    </>
  );
}

function Details({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { id, version, description, homepage, status, uploaded, required } = plugin;
  return (
    <>
      <div class="heading">
        <div class="identity large">
          <Avatar name={nameOf(plugin)} />
          <div>
            <div class="line">
              <h1>{nameOf(plugin)}</h1>
              <StatusBadge plugin={plugin} />
            </div>
            <Byline plugin={plugin} />
          </div>
        </div>
        <div class="actions">
          {uploaded && <Upload label="Update" />}
          <Switches plugin={plugin} />
          {!required && (uploaded || status !== "uninstalled") && <Uninstall plugin={plugin} />}
        </div>
      </div>
      <div class="about">
        {description && <p>{description}</p>}
        <small class="line">
          <code>{id}</code>
          {homepage && /^https?:\/\//i.test(homepage) && (
            <a href={homepage} target="_blank" rel="noreferrer noopener">
              {homepage}
            </a>
          )}
        </small>
        <Why plugin={plugin} />
      </div>
      {version !== "" && status !== "refused" && <Declared key={version} id={id} />}
    </>
  );
}

function Declared({ id }: { id: string }): JSX.Element {
  const settings = useQuery("settings.list", { id });
  const review = useQuery("plugins.review", { id });
  return (
    <>
      <Section title="Settings">
        <Loaded answer={settings}>
          {(list) =>
            list.length > 0 ? (
              <SettingsForm
                key={JSON.stringify(list.map(({ key, field }) => [key, field]))}
                id={id}
                settings={list}
              />
            ) : (
              <Empty>This plugin has no settings.</Empty>
            )
          }
        </Loaded>
      </Section>
      <Section title="Permissions">
        <Loaded answer={review}>{(asking) => <Permissions of={asking} />}</Loaded>
      </Section>
    </>
  );
}
