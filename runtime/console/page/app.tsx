import type { JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Session } from "../api-types.js";
import { Api, type Outage } from "./api.js";
import { Empty, Notice, OutageNotice, type Toast, Toasts } from "./parts/feedback.js";
import { Icon, type IconName } from "./parts/icon.js";
import { Heading } from "./parts/layout.js";
import { hrefOf, type Route, useRoute } from "./route.js";
import { type Console, ConsoleContext, PluginsContext, useQuery } from "./state.js";
import { DispatchesView } from "./views/dispatches.js";
import { ExplainView } from "./views/explain.js";
import { FireView } from "./views/fire.js";
import { HealthView } from "./views/health.js";
import { PluginView } from "./views/plugin.js";
import { PluginsView } from "./views/plugins.js";
import { ProvidersView } from "./views/providers.js";
import { TasksView } from "./views/tasks.js";

interface View {
  readonly id: IconName;
  readonly title: string;
  readonly render: (route: Route) => JSX.Element;
}

const views: readonly [View, ...View[]] = [
  {
    id: "plugins",
    title: "Plugins",
    render: ({ plugin }) =>
      plugin === undefined ? <PluginsView /> : <PluginView key={plugin} id={plugin} />,
  },
  { id: "providers", title: "Providers", render: () => <ProvidersView /> },
  { id: "tasks", title: "Tasks", render: () => <TasksView /> },
  { id: "health", title: "Health", render: () => <HealthView /> },
  { id: "dispatches", title: "Dispatches", render: () => <DispatchesView /> },
  { id: "explain", title: "Explain", render: ({ hook }) => <ExplainView hook={hook} /> },
  { id: "fire", title: "Fire", render: () => <FireView /> },
];

export function App({ session }: { session: Session }): JSX.Element {
  const [route, filter] = useRoute();
  const { catalog, tenants } = session;
  const offered = views.filter(({ id }) => id !== "fire" || session.canFire);
  const view = offered.find(({ id }) => id === route["view"]) ?? views[0];
  const tenant = route["tenant"] ?? (tenants === "*" ? "" : (tenants[0]?.id ?? ""));
  const name = tenants === "*" ? tenant : tenants.find(({ id }) => id === tenant)?.name;

  const main = useRef<HTMLElement>(null);
  const place = JSON.stringify([view.id, view.id === "plugins" && route["plugin"], route["cursor"]]);
  const lastPlace = useRef(place);
  useEffect(() => {
    document.title = [view.title, name, catalog.name].filter(Boolean).join(" · ");
    if (lastPlace.current === place) return;
    lastPlace.current = place;
    // As after loading a new page, so that a keyboard or a screen reader starts at the content.
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [place, name]);

  return (
    <div class="shell">
      <header class="side">
        <div class="brand">
          <span class="mark">
            <Icon name="plugins" />
          </span>
          <span>
            <b>Console</b>
            <small>
              {catalog.name} {catalog.version}
            </small>
          </span>
        </div>
        <TenantPicker tenants={tenants} tenant={tenant} view={view.id} />
        <nav aria-label="Sections">
          {offered.map(({ id, title }) => (
            <a
              key={id}
              href={hrefOf({ tenant, view: id })}
              aria-current={id === view.id ? "page" : undefined}
            >
              <Icon name={id} />
              {title}
            </a>
          ))}
        </nav>
      </header>
      <main ref={main} tabIndex={-1}>
        {name ? (
          <InTenant
            key={tenant}
            session={session}
            tenant={tenant}
            tenantName={name}
            route={route}
            filter={filter}
          >
            {view.render(route)}
          </InTenant>
        ) : (
          <>
            <Heading title="Choose a tenant" />
            {tenant ? (
              <Notice tone="bad">You do not administer the tenant “{tenant}”.</Notice>
            ) : (
              <Empty>Enter the id of a tenant to see its plugins.</Empty>
            )}
          </>
        )}
      </main>
    </div>
  );
}

function TenantPicker(props: { tenants: Session["tenants"]; tenant: string; view: string }): JSX.Element {
  const { tenants, tenant, view } = props;
  // A space that was typed or pasted by accident would open another tenant, and so create it.
  const open = ({ currentTarget: { value } }: { currentTarget: { value: string } }): void =>
    location.assign(hrefOf({ tenant: tenants === "*" ? value.trim() : value, view }));
  return (
    <div class="tenant">
      <label for="tenant">Tenant</label>
      {tenants === "*" ? (
        <input id="tenant" key={tenant} defaultValue={tenant} placeholder="A tenant's id" onChange={open} />
      ) : (
        <select id="tenant" value={tenant} onChange={open}>
          {tenants.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </select>
      )}
    </div>
  );
}

/** It is keyed by the tenant, so that no answer, form or dialog of one tenant is left over in the next. */
function InTenant({
  tenant,
  children,
  ...shared
}: Pick<Console, "session" | "tenantName" | "route" | "filter"> & {
  tenant: string;
  children: JSX.Element;
}): JSX.Element {
  const [outage, setOutage] = useState<Outage | undefined>(undefined);
  const api = useMemo(() => new Api(tenant, setOutage), [tenant]);
  const [revision, setRevision] = useState(0);
  const [toast, setToast] = useState<Toast | undefined>(undefined);
  const refresh = (): void => setRevision((before) => before + 1);
  const announce: Console["announce"] = (text, tone = "good") => {
    setToast({ text, tone });
    refresh();
  };
  return (
    <ConsoleContext.Provider value={{ ...shared, api, revision, refresh, announce }}>
      {outage && <OutageNotice outage={outage} signInUrl={shared.session.signInUrl} />}
      <WithPlugins>{children}</WithPlugins>
      <Toasts toast={toast} onDismiss={() => setToast(undefined)} />
    </ConsoleContext.Provider>
  );
}

function WithPlugins({ children }: { children: JSX.Element }): JSX.Element {
  return <PluginsContext.Provider value={useQuery("plugins.list", {})}>{children}</PluginsContext.Provider>;
}
