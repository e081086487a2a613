import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { RecordedError, RecordedRun } from "../../../monitor/dispatch-log.js";
import type { DispatchRecord } from "../../api-types.js";
import { Badge, Empty, Loaded, type Tone } from "../parts/feedback.js";
import { hasWords, SearchFilter, SegmentFilter } from "../parts/filters.js";
import { Heading, PluginLink } from "../parts/layout.js";
import { durationOf, Time } from "../text.js";
import { useConsole, useLinks, useNames, useQuery } from "../state.js";

type Outcome = RecordedRun["outcome"] | "running";
type Run = Omit<RecordedRun, "outcome"> & { readonly outcome: Outcome };

/** A dispatch, with those that its handlers made, oldest first. */
interface Tree extends DispatchRecord {
  readonly nested: Tree[];
}

/** The first that a handler has is that of its dispatch. */
const outcomes: Readonly<Record<Outcome, readonly [label: string, tone: Tone]>> = {
  running: ["Running", "info"],
  error: ["Failed", "bad"],
  timeout: ["Timed out", "bad"],
  aborted: ["Cancelled", "plain"],
  rejected: ["Rejected", "warn"],
  stopped: ["Stopped", "info"],
  ok: ["OK", "good"],
};

const runsOf = ({ handlers, running = [] }: DispatchRecord): Run[] => [
  ...handlers,
  ...running.map((run) => ({ ...run, outcome: "running" as const })),
];

const hasFailed = ({ error, handlers }: DispatchRecord): boolean =>
  error !== undefined || handlers.some(({ outcome }) => outcome === "error" || outcome === "timeout");

const tests: Readonly<Record<string, (dispatch: DispatchRecord) => boolean>> = {
  running: ({ running }) => running !== undefined,
  slow: ({ isSlow }) => isSlow === true,
  failed: hasFailed,
};

const within = (tree: Tree): Tree[] => [tree, ...tree.nested.flatMap(within)];

function treesOf(records: readonly DispatchRecord[]): Tree[] {
  const trees = new Map(records.map((record): [string, Tree] => [record.id, { ...record, nested: [] }]));
  for (const tree of trees.values()) trees.get(tree.parentId ?? "")?.nested.unshift(tree);
  return [...trees.values()].filter(({ parentId = "" }) => !trees.has(parentId));
}

export function DispatchesView(): JSX.Element {
  const { find, only = "" } = useConsole().route;
  const names = useNames();
  const [isLive, setLive] = useState(true);
  const answer = useQuery("dispatches.list", {}, isLive);
  const textsOf = (tree: Tree): string[] => [
    tree.hook,
    tree.correlationId,
    ...runsOf(tree).flatMap(({ plugin }) => [plugin, names(plugin)]),
  ];
  const matches = (tree: Tree): boolean =>
    within(tree).some((each) => (tests[only]?.(each) ?? true) && hasWords(textsOf(each), find));
  return (
    <>
      <Heading
        title="Dispatches"
        lead="The latest on the node that answered. Slow and failed ones are kept longer."
      />
      <div class="actions filters">
        <SegmentFilter
          name="only"
          label="Show dispatches"
          options={[
            ["", "All"],
            ["running", "Running"],
            ["slow", "Slow"],
            ["failed", "Failed"],
          ]}
        />
        <SearchFilter name="find" label="Hook, plugin or id" />
        <button type="button" onClick={() => setLive(!isLive)}>
          {isLive ? "Pause" : "Resume"}
        </button>
      </div>
      <Loaded answer={answer}>
        {(all) => {
          const shown = treesOf(all).filter(matches);
          if (shown.length === 0)
            return <Empty>{all.length > 0 ? "No dispatch matches." : "None so far."}</Empty>;
          return <List trees={shown} />;
        }}
      </Loaded>
    </>
  );
}

function List({ trees }: { trees: readonly Tree[] }): JSX.Element {
  return (
    <ul class="card dispatches">
      {trees.map((tree) => (
        <Dispatch key={tree.id} {...tree} />
      ))}
    </ul>
  );
}

function OutcomeBadge({ outcome, kind }: { outcome: Outcome; kind: DispatchRecord["kind"] }): JSX.Element {
  const [label, tone] = outcomes[outcome];
  return <Badge tone={tone}>{outcome === "stopped" && kind === "gate" ? "Denied" : label}</Badge>;
}

function Dispatch(tree: Tree): JSX.Element {
  const { hook, kind, caller, startedAt, duration, running, error, omitted = 0 } = tree;
  const names = useNames();
  const [isOpen, setOpen] = useState(false);
  const runs = runsOf(tree);
  const worst = (Object.keys(outcomes) as Outcome[]).find((each) =>
    runs.some(({ outcome }) => outcome === each),
  );
  const plugins = [...new Set((running ?? runs).map(({ plugin }) => names(plugin)))].join(", ");
  const under = within(tree).slice(1);
  const failures = under.filter(hasFailed).length;
  const facts = [
    kind,
    running ? `waiting for ${plugins}` : plugins,
    caller !== undefined && `called by ${names(caller)}`,
    under.length > 0 && `${under.length + omitted} nested${failures > 0 ? `, ${failures} failed` : ""}`,
  ];
  return (
    <li>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          <span class="grow">
            <code class="title">{hook}</code>
            <small>
              {facts.filter(Boolean).join(" · ")} · <Time at={startedAt} />
            </small>
          </span>
          <span class="figure">{durationOf(duration)}</span>
          <OutcomeBadge outcome={error ? "error" : (worst ?? "ok")} kind={kind} />
        </summary>
        {isOpen && <Handlers {...tree} />}
      </details>
    </li>
  );
}

function Handlers(tree: Tree): JSX.Element {
  const { hook, kind, correlationId, duration, error, nested, omitted } = tree;
  const link = useLinks();
  return (
    <div class="handlers">
      {error && <Failure {...error} />}
      {runsOf(tree).map((run, index) => (
        <div key={index} class="handler">
          <span>
            <PluginLink id={run.plugin} />
          </span>
          <span class="bar" aria-hidden="true">
            <span style={{ width: `${(100 * run.duration) / (duration || 1)}%` }} />
          </span>
          <span class="figure">{durationOf(run.duration)}</span>
          <OutcomeBadge outcome={run.outcome} kind={kind} />
          {run.outcome === "stopped" && kind === "gate" && (
            <p class="why warn">{run.reason ? marked(run.reason) : "It gave no reason."}</p>
          )}
          {run.error && <Failure {...run.error} />}
        </div>
      ))}
      {nested.length > 0 && <List trees={nested} />}
      {omitted && <small>And {omitted} more nested, which are not kept.</small>}
      <small class="line">
        {error?.code === "NoProvider" && <a href={link({ view: "providers" })}>Choose a provider</a>}
        <a href={link({ view: "explain", hook })}>Explain this hook</a>
        <span>
          Correlation id <code>{correlationId}</code>
        </span>
      </small>
    </div>
  );
}

const marked = (text: string): string => (text.endsWith("…") ? `${text} (cut short)` : text);

function Failure({ message, causes }: RecordedError): JSX.Element {
  return (
    <>
      <p class="why bad">{marked(message)}</p>
      {causes && <p class="why bad">{marked(causes)}</p>}
    </>
  );
}
