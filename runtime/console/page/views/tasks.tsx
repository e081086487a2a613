import type { JSX } from "preact";
import type { ScheduleRow } from "../../api-types.js";
import { ActionButton } from "../parts/buttons.js";
import { Badge, Empty, Loaded } from "../parts/feedback.js";
import { Heading, PluginLink, Section } from "../parts/layout.js";
import { Time } from "../text.js";
import { useConsole, useQuery } from "../state.js";
import { Runs } from "./runs.js";

export function TasksView(): JSX.Element {
  return (
    <>
      <Heading title="Tasks" lead="Work that plugins do in the background." />
      <Section title="Schedules">
        <Loaded answer={useQuery("schedules.list", {})}>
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
      <Runs />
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
  const start = (): Promise<string> =>
    api.command("schedules.run", { plugin, name }).then(() => `Queued a run of ${title}.`);
  return (
    <li>
      <div class="grow">
        <b>{title}</b>
        <small>
          <PluginLink id={plugin} /> · <code>{schedule}</code> {timezone}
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
          <ActionButton label="Run now" of={title} work={start} />
        )}
      </div>
    </li>
  );
}
