import type { JSX } from "preact";
import type { PluginRow } from "../../api-types.js";
import { Signer } from "../parts/consent.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { Icon } from "../parts/icon.js";
import { Avatar, Heading, Section } from "../parts/layout.js";
import { Permissions } from "../parts/permissions.js";
import { Disable, Enable, enableLabel, Uninstall, Upload } from "../parts/plugin-controls.js";
import { Byline, StatusBadge } from "../parts/plugin-status.js";
import { Problems } from "../parts/problems.js";
import { Releases } from "../parts/releases.js";
import { SettingsForm } from "../parts/settings-form.js";
import { nameOf } from "../text.js";
import { useConsole, useLinks, usePlugins, useQuery } from "../state.js";
import { Activity, Logs } from "./plugin-activity.js";
import { PluginPageView } from "./plugin-page.js";

interface Tab {
  /** Its `tab` in the route. */
  readonly id: string;
  readonly title: string;
  readonly content: JSX.Element;
}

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
  const { id, description, homepage, status, uploaded, required, publisher } = plugin;
  const { session, route } = useConsole();
  const link = useLinks();
  const monitored: Tab[] = [
    { id: "activity", title: "Activity", content: <Activity id={id} /> },
    { id: "logs", title: "Logs", content: <Logs id={id} /> },
  ];
  const { data: pages = [] } = useQuery("pages.list", { id });
  const tabs: readonly [Tab, ...Tab[]] = [
    { id: "", title: "Overview", content: <Overview plugin={plugin} /> },
    ...pages.map((page) => ({
      id: `page:${page.name}`,
      title: page.title,
      content: <PluginPageView key={`${plugin.version} ${page.name}`} id={id} page={page} />,
    })),
    ...(session.monitor ? monitored : []),
  ];
  const shown = tabs.find((tab) => tab.id === route["tab"]) ?? tabs[0];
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
          {uploaded && <Upload updates={plugin} />}
          {enableLabel(plugin) === "Enable" && <Enable plugin={plugin} />}
          <Disable plugin={plugin} />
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
        {uploaded && (
          <small>
            Its file is <Signer publisher={publisher} />.
          </small>
        )}
        <Problems plugin={plugin} />
      </div>
      {tabs.length > 1 && (
        <nav class="tabs" aria-label={`Pages of ${nameOf(plugin)}`}>
          {tabs.map((tab) => (
            <a
              key={tab.id}
              href={link({ view: "plugins", plugin: id, tab: tab.id })}
              aria-current={tab === shown ? "page" : undefined}
            >
              {tab.title}
            </a>
          ))}
        </nav>
      )}
      {shown.content}
    </>
  );
}

function Overview({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { id, version, status, releases, pinned, update } = plugin;
  const hasCode = version !== "" && status !== "refused";
  return (
    <>
      {hasCode && <Settings id={id} />}
      {(releases.length > 1 || (pinned && releases.length > 0)) && (
        <Section title="Releases">
          <Releases plugin={plugin} />
        </Section>
      )}
      {hasCode && <Asked id={id} title={update ? `Permissions of ${update.version}` : "Permissions"} />}
    </>
  );
}

function Settings({ id }: { id: string }): JSX.Element {
  return (
    <Section title="Settings">
      <Loaded answer={useQuery("settings.list", { id })}>
        {(list) =>
          list.length > 0 ? (
            <SettingsForm id={id} settings={list} />
          ) : (
            <Empty>This plugin has no settings.</Empty>
          )
        }
      </Loaded>
    </Section>
  );
}

function Asked({ id, title }: { id: string; title: string }): JSX.Element {
  return (
    <Section title={title}>
      <Loaded answer={useQuery("plugins.review", { id })}>{(asking) => <Permissions of={asking} />}</Loaded>
    </Section>
  );
}
