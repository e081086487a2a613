import type { JSX } from "preact";
import type { HealthCheckInfo, HealthStatus } from "../../../tasks/api/task-types.js";
import { Badge, Loaded, Notice, type Tone } from "../parts/feedback.js";
import { Heading } from "../parts/layout.js";
import { capitalised, durationOf, Time } from "../parts/text.js";
import { useQuery } from "../state.js";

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
  const answer = useQuery("health.get", {}, true);
  return (
    <>
      <Heading
        title="Health"
        lead="The latest result of each plugin's checks. For handlers that failed, see Dispatches."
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

function Check({ plugin, name, status, message, checkedAt, durationMs }: HealthCheckInfo): JSX.Element {
  return (
    <li>
      <div class="grow">
        <b>{name}</b>
        <small>
          {plugin}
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
      <Badge tone={tones[status]}>{capitalised(status)}</Badge>
    </li>
  );
}
