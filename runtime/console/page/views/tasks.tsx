import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { RunStatus } from "../../../tasks/api/task-types.js";
import type { RunRow, ScheduleRow } from "../../api-types.js";
import { Dialog } from "../parts/dialog.js";
import { Badge, Empty, Loaded, type Tone } from "../parts/feedback.js";
import { Heading, Section } from "../parts/layout.js";
import { capitalised, Time } from "../parts/text.js";
import { useAction, useConsole, useQuery } from "../state.js";

const tones: Readonly<Record<RunStatus, Tone>> = {
  waiting: "plain",
  running: "info",
  succeeded: "good",
  failed: "bad",
};

export function TasksView(): JSX.Element {
  const [status, setStatus] = useState<RunStatus | undefined>(undefined);
  const schedules = useQuery("schedules.list", {}, true);
  const runs = useQuery("runs.list", status ? { status } : {}, true);
  const filter = (
    <div class="segments" role="group" aria-label="Show runs">
      {[undefined, ...(Object.keys(tones) as RunStatus[])].map((each) => (
        <button key={each} type="button" aria-pressed={each === status} onClick={() => setStatus(each)}>
          {capitalised(each ?? "all")}
        </button>
      ))}
    </div>
  );
  return (
    <>
      <Heading title="Tasks" lead="Work that plugins do in the background." />
      <Section title="Schedules">
        <Loaded answer={schedules}>
          {(list) =>
            list.length === 0 ? (
              <Empty>No plugin has a schedule.</Empty>
            ) : (
              <ul class="card rows">
                {list.map((schedule) => (
                  <Schedule key={`${schedule.plugin} ${schedule.name}`} {...schedule} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </Section>
      <Section title="Runs" actions={filter}>
        <Loaded answer={runs}>
          {(list) =>
            list.length === 0 ? (
              <Empty>There are no {status} runs on record.</Empty>
            ) : (
              <ul class="card rows">
                {list.map((run) => (
                  <Run key={run.id} {...run} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </Section>
    </>
  );
}

function Schedule({
  plugin,
  name,
  title = name,
  schedule,
  timezone,
  paused,
  nextRunAt,
}: ScheduleRow): JSX.Element {
  const { api } = useConsole();
  const { isBusy, run } = useAction();
  const start = (): Promise<string> =>
    api.command("schedules.run", { plugin, name }).then(() => `Queued a run of ${title}.`);
  return (
    <li>
      <div class="grow">
        <b>{title}</b>
        <small>
          {plugin} · <code>{schedule}</code> {timezone}
        </small>
      </div>
      <div class="actions">
        {nextRunAt && (
          <small>
            Next run <Time at={nextRunAt} />
          </small>
        )}
        {paused ? (
          <Badge tone="plain">Paused</Badge>
        ) : (
          <button
            type="button"
            aria-label={`Run now: ${title}`}
            aria-disabled={isBusy}
            onClick={() => run(start)}
          >
            Run now
          </button>
        )}
      </div>
    </li>
  );
}

function Run({
  id,
  plugin,
  hook,
  name = hook,
  status,
  attempts,
  scheduledAt,
  finishedAt,
  parked,
  error,
  required,
}: RunRow): JSX.Element {
  const { api } = useConsole();
  const { isBusy, run } = useAction();
  const [isAsking, setAsking] = useState(false);
  const retry = (): Promise<string> => api.command("runs.retry", { id }).then(() => `Queued ${name} again.`);
  const discard = (): Promise<string> => api.command("runs.discard", { id }).then(() => `Discarded ${name}.`);
  return (
    <li>
      <div class="grow">
        <b>{name}</b>
        <small>
          {plugin} · <Time at={finishedAt ?? scheduledAt} />
          {attempts > 1 && ` · ${attempts} attempts`}
        </small>
        {parked && <p class="why warn">{parked}</p>}
        {error && status !== "succeeded" && <p class="why bad">{error.message}</p>}
      </div>
      <div class="actions">
        <Badge tone={parked ? "warn" : tones[status]}>{parked ? "Parked" : capitalised(status)}</Badge>
        {status === "failed" && (
          <button
            type="button"
            aria-label={`Retry ${name}`}
            aria-disabled={isBusy}
            onClick={() => run(retry)}
          >
            Retry
          </button>
        )}
        {status === "waiting" && !required && (
          <button type="button" aria-label={`Discard ${name}`} onClick={() => setAsking(true)}>
            Discard
          </button>
        )}
      </div>
      {isAsking && (
        <Dialog
          title={`Discard this run of ${name}?`}
          verb="Discard"
          isDangerous
          onConfirm={discard}
          onClose={() => setAsking(false)}
        >
          <p>{plugin} will never get it. This cannot be undone.</p>
        </Dialog>
      )}
    </li>
  );
}
