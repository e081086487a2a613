import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DispatchRecord } from "../../api-types.js";
import { Badge, Empty, Loaded, type Tone } from "../parts/feedback.js";
import { Heading } from "../parts/layout.js";
import { durationOf, Time } from "../parts/text.js";
import { useLinks, useQuery } from "../state.js";

type Outcome = DispatchRecord["handlers"][number]["outcome"];

/** Worst first. */
const outcomes: Readonly<Record<Outcome, readonly [label: string, tone: Tone]>> = {
  error: ["Failed", "bad"],
  timeout: ["Timed out", "bad"],
  aborted: ["Cancelled", "plain"],
  rejected: ["Rejected", "warn"],
  stopped: ["Stopped", "info"],
  ok: ["OK", "good"],
};

function OutcomeBadge({ outcome }: { outcome: Outcome }): JSX.Element {
  const [label, tone] = outcomes[outcome];
  return <Badge tone={tone}>{label}</Badge>;
}

export function DispatchesView(): JSX.Element {
  const [isLive, setLive] = useState(true);
  const [words, setWords] = useState("");
  const answer = useQuery("dispatches.list", {}, isLive);
  const matches = ({ hook, handlers }: DispatchRecord): boolean =>
    [hook, ...handlers.map(({ plugin }) => plugin)]
      .join(" ")
      .toLowerCase()
      .includes(words.trim().toLowerCase());
  return (
    <>
      <Heading
        title="Dispatches"
        lead="The latest hooks whose handlers ran on this node."
        actions={
          <>
            <input
              type="search"
              aria-label="Find a hook or a plugin"
              placeholder="Hook or plugin"
              onInput={(event) => setWords(event.currentTarget.value)}
            />
            <button type="button" onClick={() => setLive(!isLive)}>
              {isLive ? "Pause" : "Resume"}
            </button>
          </>
        }
      />
      <Loaded answer={answer}>
        {(all) => {
          const shown = all.filter(matches);
          if (shown.length === 0)
            return <Empty>{all.length > 0 ? "No dispatch matches." : "None so far."}</Empty>;
          return (
            <ul class="card dispatches">
              {shown.map((dispatch) => (
                <Dispatch key={dispatch.id} {...dispatch} />
              ))}
            </ul>
          );
        }}
      </Loaded>
    </>
  );
}

function Dispatch({ hook, kind, correlationId, startedAt, duration, handlers }: DispatchRecord): JSX.Element {
  const link = useLinks();
  const worst = (Object.keys(outcomes) as Outcome[]).find((each) =>
    handlers.some(({ outcome }) => outcome === each),
  );
  return (
    <li>
      <details>
        <summary>
          <span class="grow">
            <code class="title">{hook}</code>
            <small>
              {kind} · {[...new Set(handlers.map(({ plugin }) => plugin))].join(", ")} ·{" "}
              <Time at={startedAt} />
            </small>
          </span>
          <span class="figure">{durationOf(duration)}</span>
          <OutcomeBadge outcome={worst ?? "ok"} />
        </summary>
        <div class="handlers">
          {handlers.map((handler, index) => (
            <div key={index} class="handler">
              <span>{handler.plugin}</span>
              <span class="bar" aria-hidden="true">
                <span style={{ width: `${(100 * handler.duration) / (duration || 1)}%` }} />
              </span>
              <span class="figure">{durationOf(handler.duration)}</span>
              <OutcomeBadge outcome={handler.outcome} />
              {handler.error && <p class="why bad">{handler.error.message}</p>}
            </div>
          ))}
          <small class="line">
            <a href={link({ view: "explain", hook })}>Explain this hook</a>
            <span>
              Correlation id <code>{correlationId}</code>
            </span>
          </small>
        </div>
      </details>
    </li>
  );
}
