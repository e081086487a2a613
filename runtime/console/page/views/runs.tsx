import type { JSX } from "preact";
import type { RunStatus } from "../../../tasks/api/task-types.js";
import type { BulkResult, RunCounts, RunMatch, RunRow } from "../../api-types.js";
import { ActionButton, ConfirmButton } from "../parts/buttons.js";
import { Badge, Empty, Loaded, type Tone } from "../parts/feedback.js";
import { Pager, SegmentFilter, SelectFilter } from "../parts/filters.js";
import { PluginLink, Section } from "../parts/layout.js";
import { capitalised, counted, Time } from "../text.js";
import { useConsole, useLinks, useNames, usePlugins, useQuery } from "../state.js";

const pageSize = 50;

const tones: Readonly<Record<RunStatus, Tone>> = {
  waiting: "plain",
  running: "info",
  succeeded: "good",
  failed: "bad",
};

const figureOf = ({ count, hasMore }: RunCounts["failed"]): string =>
  `${count.toLocaleString("en")}${hasMore ? "+" : ""}`;

export function Runs(): JSX.Element {
  const { route } = useConsole();
  const names = useNames();
  const match = { plugin: route["plugin"], hook: route["hook"] };
  const status = route["status"] as RunStatus | undefined;
  // One more than is shown tells whether there is another page.
  const runs = useQuery("runs.list", { ...match, status, before: route["cursor"], limit: `${pageSize + 1}` });
  const { data: counts } = useQuery("runs.count", match);
  const plugins = [...(usePlugins().data ?? []).map(({ id }) => id), "host"]
    .map((id) => [id, names(id)] as const)
    .sort(([, a], [, b]) => a.localeCompare(b));
  const hooks = new Set([
    ...Object.values(counts ?? {}).flatMap((each) => each.hooks),
    ...(runs.data ?? []).map(({ hook }) => hook),
  ]);
  const statuses = (Object.keys(tones) as RunStatus[]).map(
    (each) =>
      [
        each,
        `${capitalised(each)}${counts && each !== "running" ? ` ${figureOf(counts[each])}` : ""}`,
      ] as const,
  );
  return (
    <Section
      title="Runs"
      actions={<SegmentFilter name="status" label="Show runs" options={[["", "All"], ...statuses]} />}
    >
      <div class="actions filters">
        <SelectFilter name="plugin" label="Plugin" options={[["", "All plugins"], ...plugins]} />
        <SelectFilter
          name="hook"
          label="Hook"
          options={[["", "All hooks"], ...[...hooks].sort().map((hook) => [hook, hook] as const)]}
        />
        {(status === "failed" || status === "waiting") && counts && counts[status].count > 0 && (
          <BulkButtons match={match} status={status} figure={figureOf(counts[status])} />
        )}
      </div>
      <Loaded answer={runs}>
        {(list) =>
          list.length === 0 ? (
            <Empty>
              There are no {status} runs {match.plugin || match.hook ? "that match" : "on record"}.
            </Empty>
          ) : (
            <ul class="card rows">
              {list.slice(0, pageSize).map((run) => (
                <Run key={run.id} {...run} />
              ))}
            </ul>
          )
        }
      </Loaded>
      <Pager next={runs.data?.[pageSize] && runs.data[pageSize - 1]?.id} />
    </Section>
  );
}

function BulkButtons(props: { match: RunMatch; status: "failed" | "waiting"; figure: string }): JSX.Element {
  const { match, status, figure } = props;
  const { api, filter } = useConsole();
  const names = useNames();
  const which = `The ${status} runs of ${match.plugin ? names(match.plugin) : "all plugins"}, for ${match.hook ?? "all hooks"}`;
  async function told(verb: string, result: Promise<BulkResult>): Promise<string> {
    const { count, skipped } = await result;
    filter({ cursor: undefined });
    const left =
      skipped > 0
        ? ` Left ${skipped}: required by the host, changed meanwhile, or behind too many others.`
        : "";
    return `${verb} ${counted(count, "run")}.${left}`;
  }
  return (
    <>
      {status === "failed" && (
        <ConfirmButton
          label={`Retry all ${figure}`}
          title="Retry all runs that match?"
          verb="Retry"
          onConfirm={() => told("Queued", api.command("runs.retryAll", match))}
        >
          <p>{which}, on every page, get a fresh set of attempts.</p>
        </ConfirmButton>
      )}
      <ConfirmButton
        label={`Discard all ${figure}`}
        title="Discard all runs that match?"
        verb="Discard"
        isDangerous
        onConfirm={() => told("Discarded", api.command("runs.discardAll", { ...match, status }))}
      >
        <p>{which}, on every page, will never be made. This cannot be undone.</p>
      </ConfirmButton>
    </>
  );
}

function Run(run: RunRow): JSX.Element {
  const { id, plugin, hook, name = hook, status, attempts, scheduledAt, finishedAt, parked, error } = run;
  const { correlationId, required } = run;
  const { api, session } = useConsole();
  const names = useNames();
  const logs = useLinks()({ view: "plugins", plugin, tab: "logs", correlation: correlationId });
  const retry = (): Promise<string> => api.command("runs.retry", { id }).then(() => `Queued ${name} again.`);
  return (
    <li>
      <div class="grow">
        <b>{name}</b>
        <small>
          <PluginLink id={plugin} /> · <Time at={finishedAt ?? scheduledAt} />
          {attempts > 1 && ` · ${attempts} attempts`}
        </small>
        {status === "waiting" && <Waiting {...run} />}
        {error && status === "failed" && <p class="why bad">{error.message}</p>}
        {error && !finishedAt && <p class="why plain">The last attempt failed: {error.message}</p>}
        <small>
          Run <code>{id}</code>
          {correlationId && (
            <>
              {" · "}Correlation id{" "}
              <code>
                {session.monitor && plugin !== "host" ? <a href={logs}>{correlationId}</a> : correlationId}
              </code>
            </>
          )}
        </small>
      </div>
      <div class="actions">
        <Badge tone={parked ? "warn" : tones[status]}>{parked ? "Parked" : capitalised(status)}</Badge>
        {status === "failed" && <ActionButton label="Retry" of={name} work={retry} />}
        {(status === "waiting" || status === "failed") && !required && (
          <ConfirmButton
            label="Discard"
            of={name}
            title={`Discard this run of ${name}?`}
            verb="Discard"
            isDangerous
            onConfirm={() =>
              api.command("runs.discard", { id, status, plugin }).then(() => `Discarded ${name}.`)
            }
          >
            <p>{names(plugin)} will never get it. This cannot be undone.</p>
          </ConfirmButton>
        )}
      </div>
    </li>
  );
}

/** Why a run waits, and when it is next tried. */
function Waiting({ plugin, parked, nextAttemptAt = "" }: RunRow): JSX.Element {
  const status = usePlugins().data?.find(({ id }) => id === plugin)?.status;
  if (status === "disabled" || status === "installed" || status === "uninstalled")
    return (
      <p class="why warn">
        It waits because <PluginLink id={plugin} /> is not enabled, and is tried as soon as that is.
      </p>
    );
  return (
    <p class={parked ? "why warn" : "why plain"}>
      {parked && `${parked} `}
      {Date.parse(nextAttemptAt) > Date.now() ? (
        <>
          It is next tried <Time at={nextAttemptAt} />.
        </>
      ) : (
        "It is due, and waits for its turn on a worker."
      )}
    </p>
  );
}
