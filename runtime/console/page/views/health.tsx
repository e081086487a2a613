import type { JSX } from "preact";
import type { HealthCheckInfo, HealthStatus } from "../../../tasks/api/task-types.js";
import { Badge, Loaded, Notice, type Tone } from "../parts/feedback.js";
import { Heading, PluginLink } from "../parts/layout.js";
import { capitalised, durationOf, Time } from "../text.js";
import { useConsole, useLinks, useQuery } from "../state.js";

const tones: Readonly<Record<HealthStatus, Tone>> = {
  healthy: "good",
  unknown: "plain",
  degraded: "warn",
  unhealthy: "bad",
};

function summaryOf(checks: readonly HealthCheckInfo[]): string {
  if (checks.length === 0) return "No enabled plugin has failed to start, and none has a check of its own.";
  return `Checks that pass: ${checks.filter(({ status }) => status === "healthy").length} of ${checks.length}.`;
}

export function HealthView(): JSX.Element {
  const answer = useQuery("health.get", {});
  const link = useLinks();
  return (
    <>
      <Heading
        title="Health"
        lead={
          <>
            The latest result of each plugin's checks. They do not cover{" "}
            <a href={link({ view: "dispatches", only: "failed" })}>failed dispatches</a> or{" "}
            <a href={link({ view: "tasks", status: "failed" })}>failed runs</a>.
          </>
        }
      />
      <Loaded answer={answer}>
        {({ status, checks }) => (
          <>
            <Notice tone={tones[status]}>
              <b>{capitalised(status)}.</b> {summaryOf(checks)}
            </Notice>
            {checks.length > 0 && (
              <ul class="card rows">
                {checks.map((check) => (
                  <Check key={`${check.plugin} ${check.checkId}`} {...check} />
                ))}
              </ul>
            )}
          </>
        )}
      </Loaded>
    </>
  );
}

function Check({
  plugin,
  checkId,
  name,
  status,
  message,
  checkedAt,
  durationMs,
}: HealthCheckInfo): JSX.Element {
  const { monitor } = useConsole().session;
  const logs = checkId === "hookspec:failures" ? { tab: "logs", level: "error" } : { tab: "logs" };
  const isInLogs = monitor && checkId !== "hookspec:running" && checkId !== "hookspec:update";
  const cause = useLinks()({ view: "plugins", plugin, ...(isInLogs && logs) });
  return (
    <li>
      <div class="grow">
        <b>{name}</b>
        <small>
          <PluginLink id={plugin} />
          {checkedAt && (
            <>
              {" · "}
              <Time at={checkedAt} />
            </>
          )}
          {durationMs !== undefined && ` · ${durationOf(durationMs)}`}
        </small>
        {message && <p>{message}</p>}
      </div>
      <div class="actions">
        {status !== "healthy" && plugin !== "host" && <a href={cause}>See the cause</a>}
        <Badge tone={tones[status]}>{capitalised(status)}</Badge>
      </div>
    </li>
  );
}
