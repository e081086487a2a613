import type { JSX } from "preact";
import type { Explanation } from "../../../host/api/host-types.js";
import { Badge, Empty, Loaded } from "../parts/feedback.js";
import { Heading, Section } from "../parts/layout.js";
import { capitalised, durationOf, Prose } from "../parts/text.js";
import { useLinks, useQuery } from "../state.js";

const reasons: Readonly<Record<string, string>> = {
  needsConsent: "Needs consent",
  uninstalled: "Not installed",
  enabled: "Not running",
};

export function ExplainView({ hook }: { hook: string | undefined }): JSX.Element {
  const link = useLinks();
  const { data: hooks = [] } = useQuery("hooks.list", {}, false);
  const open = (name: string): void =>
    location.assign(link({ view: "explain", ...(name && { hook: name }) }));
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
        <Explained hook={hook} description={hooks.find(({ name }) => name === hook)?.description ?? ""} />
      )}
    </>
  );
}

function Explained({ hook, description }: { hook: string; description: string }): JSX.Element {
  const answer = useQuery("hooks.explain", { hook });
  return (
    <Loaded answer={answer}>
      {({ kind, handlers, skipped }) => (
        <>
          <div class="notice plain">
            <div class="line">
              <code class="title">{hook}</code>
              <Badge tone="info">{kind}</Badge>
            </div>
            <Prose text={description} />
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
                    <b class="grow">{plugin}</b>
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
}: Explanation["handlers"][number]): JSX.Element {
  const facts = [
    `Priority ${priority}`,
    timeout > 0 ? `times out after ${durationOf(timeout)}` : "no timeout",
    errorPolicy === "abort" ? "a failure ends the dispatch" : "a failure is only logged",
    dependencies.length > 0 && `runs after ${dependencies.join(", ")}`,
    target && `claims ${JSON.stringify(target)}`,
  ];
  return (
    <li>
      <div class="grow">
        <b>{plugin}</b>
        <small>{facts.filter(Boolean).join(" · ")}</small>
      </div>
    </li>
  );
}
