// What the host's monitor knows of one plugin.
import type { JSX } from "preact";
import type { HookStats, LogLine } from "../../../monitor/monitor-types.js";
import { Badge, Empty, Loaded, type Tone } from "../parts/feedback.js";
import { Pager, SearchFilter, SelectFilter } from "../parts/filters.js";
import { Section } from "../parts/layout.js";
import { capitalised, counted, durationOf, Time } from "../text.js";
import { useConsole, useLinks, useQuery } from "../state.js";

const tones: Readonly<Record<LogLine["level"], Tone>> = {
  debug: "plain",
  info: "info",
  warn: "warn",
  error: "bad",
};

const levels = [
  ["", "All levels"],
  ["info", "Info and worse"],
  ["warn", "Warnings and errors"],
  ["error", "Errors"],
] as const;

export function Activity({ id }: { id: string }): JSX.Element {
  const runs = <a href={useLinks()({ view: "tasks", plugin: id })}>Its background runs</a>;
  return (
    <Section title="Hooks" lead="The last hour, on the node that answered." actions={runs}>
      <Loaded answer={useQuery("stats.list", { plugin: id })}>
        {(rows) =>
          rows.length === 0 ? (
            <Empty>None of its handlers has run.</Empty>
          ) : (
            <ul class="card rows">
              {rows.map((row) => (
                <Hook key={`${row.version} ${row.hook}`} {...row} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </Section>
  );
}

function Hook({ hook, version, runs, failures, p50, p95, lastError }: HookStats): JSX.Element {
  return (
    <li>
      <div class="grow">
        <code class="title">{hook}</code>
        <small>
          {version} · {counted(runs, "run")} · median {durationOf(p50)} · 95% within {durationOf(p95)}
        </small>
        {lastError && <p class="why bad">Latest failure: {lastError}</p>}
      </div>
      <Badge tone={failures > 0 ? "bad" : "good"}>
        {failures > 0 ? counted(failures, "failure") : "No failures"}
      </Badge>
    </li>
  );
}

export function Logs({ id }: { id: string }): JSX.Element {
  const { level, correlation, cursor } = useConsole().route;
  const answer = useQuery("logs.list", {
    plugin: id,
    level: level as LogLine["level"] | undefined,
    correlationId: correlation?.trim() || undefined,
    cursor,
    limit: "50",
  });
  return (
    <Section title="Logs" lead="What it has logged and how it has failed, on all nodes.">
      <div class="actions filters">
        <SelectFilter name="level" label="Level" options={levels} />
        <SearchFilter name="correlation" label="Correlation id" />
      </div>
      <Loaded answer={answer}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty>{level || correlation ? "No line matches." : "It has logged nothing."}</Empty>
          ) : (
            <ul class="card rows">
              {items.map((line, index) => (
                <Line key={index} {...line} />
              ))}
            </ul>
          )
        }
      </Loaded>
      <Pager next={answer.data?.cursor} />
    </Section>
  );
}

function Line({ time, level, message, details, plugin, version, hook, correlationId }: LogLine): JSX.Element {
  const related = useLinks()({ view: "plugins", plugin, tab: "logs", correlation: correlationId });
  return (
    <li>
      <div class="grow">
        <p class="message">{message}</p>
        {details && <code class="message">{details}</code>}
        <small>
          <Time at={time} /> · {version} · {hook} · <a href={related}>{correlationId}</a>
        </small>
      </div>
      <Badge tone={tones[level]}>{capitalised(level)}</Badge>
    </li>
  );
}
