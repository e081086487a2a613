import type { JSX } from "preact";
import type { HookExplanation, Queries } from "../../api-types.js";
import { Badge, Empty, Loaded } from "../parts/feedback.js";
import { hasWords } from "../parts/filters.js";
import { Heading, PluginLink, Section } from "../parts/layout.js";
import { capitalised, counted, durationOf, Prose } from "../text.js";
import { useConsole, useLinks, useNames, useQuery } from "../state.js";

const reasons: Readonly<Record<string, string>> = {
  needsConsent: "Needs consent",
  uninstalled: "Not installed",
  enabled: "Not running",
};

const maxSuggestions = 20;

export function ExplainView({ hook }: { hook: string | undefined }): JSX.Element {
  const link = useLinks();
  const { refresh } = useConsole();
  const listed = useQuery("hooks.list", {}, false);
  const hooks = listed.data ?? [];
  const open = (name: string): void =>
    name === hook ? refresh() : location.assign(link({ view: "explain", hook: name }));
  return (
    <>
      <Heading
        title="Explain"
        lead="Who would handle a hook now, in order, and who would not."
        actions={
          <form
            class="actions"
            onSubmit={(event) => (
              event.preventDefault(),
              open((new FormData(event.currentTarget).get("hook") as string).trim())
            )}
          >
            <input
              key={hook}
              name="hook"
              list="hooks"
              aria-label="Hook"
              placeholder="A hook's name"
              autocomplete="off"
              defaultValue={hook ?? ""}
            />
            <datalist id="hooks">
              {hooks.map(({ name }) => (
                <option key={name} value={name} />
              ))}
            </datalist>
            <button type="submit" class="primary">
              Explain
            </button>
          </form>
        }
      />
      {hook === undefined ? (
        <Empty>Choose a hook. Nothing is run.</Empty>
      ) : (
        <Loaded answer={listed}>{(all) => <Explained hook={hook} hooks={all} />}</Loaded>
      )}
    </>
  );
}

type Hooks = Queries["hooks.list"]["output"];

function Suggestions({ hooks }: { hooks: Hooks }): JSX.Element {
  const link = useLinks();
  const more = hooks.length > maxSuggestions && `The first ${maxSuggestions} of ${hooks.length}.`;
  return (
    <Section title="Hooks with that in their name" lead={more}>
      <ul class="card rows">
        {hooks.slice(0, maxSuggestions).map(({ name, description }) => (
          <li key={name}>
            <div class="grow">
              <a href={link({ view: "explain", hook: name })}>{name}</a>
              <p>
                <Prose text={description} />
              </p>
            </div>
          </li>
        ))}
      </ul>
    </Section>
  );
}

function Explained({ hook, hooks }: { hook: string; hooks: Hooks }): JSX.Element {
  const answer = useQuery("hooks.explain", { hook });
  const description = hooks.find(({ name }) => name === hook)?.description;
  const similar = description === undefined ? hooks.filter(({ name }) => hasWords([name], hook)) : [];
  // An open hook is in no list, and yet has an answer.
  if (similar.length > 0 && !answer.data?.handlers.length) return <Suggestions hooks={similar} />;
  return (
    <Loaded answer={answer}>
      {({ kind, handlers, skipped }) => (
        <>
          <div class="notice plain">
            <div class="line">
              <code class="title">{hook}</code>
              <Badge tone="info">{kind}</Badge>
            </div>
            <Prose text={description ?? ""} />
          </div>
          <Section title="Would run">
            {handlers.length === 0 ? (
              <Empty>Nothing handles this hook here.</Empty>
            ) : (
              <ol class="card rows numbered">
                {handlers.map((handler, index) => (
                  <Handler key={index} {...handler} />
                ))}
              </ol>
            )}
          </Section>
          {skipped.length > 0 && (
            <Section title="Would be skipped">
              <ul class="card rows">
                {skipped.map(({ plugin, reason }, index) => (
                  <li key={index}>
                    <b class="grow">
                      <PluginLink id={plugin} />
                    </b>
                    <Badge tone="plain">{reasons[reason] ?? capitalised(reason)}</Badge>
                  </li>
                ))}
              </ul>
            </Section>
          )}
        </>
      )}
    </Loaded>
  );
}

function Handler({
  plugin,
  priority,
  timeout,
  errorPolicy,
  dependencies,
  target,
  retry,
}: HookExplanation["handlers"][number]): JSX.Element {
  const names = useNames();
  const retries =
    retry &&
    (retry.attempts > 1
      ? `${counted(retry.attempts, "attempt")} in the background, the second after ${durationOf(retry.delay)}, with waits that double up to ${durationOf(retry.maxDelay)}`
      : "one attempt in the background");
  const facts = [
    `Priority ${priority}`,
    timeout > 0 ? `times out after ${durationOf(timeout)}` : "no timeout",
    retries ?? (errorPolicy === "abort" ? "a failure ends the dispatch" : "a failure is only logged"),
    retry && "a run that fails for good stays under Tasks",
    dependencies.length > 0 && `runs after ${dependencies.map(names).join(", ")}`,
    target && `claims ${JSON.stringify(target)}`,
  ];
  return (
    <li>
      <div class="grow">
        <b>
          <PluginLink id={plugin} />
        </b>
        <small>{facts.filter(Boolean).join(" · ")}</small>
      </div>
    </li>
  );
}
