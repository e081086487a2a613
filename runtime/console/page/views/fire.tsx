import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { FirableHook } from "../../api-types.js";
import { Badge, Empty, Loaded, Notice } from "../parts/feedback.js";
import { Heading, Section } from "../parts/layout.js";
import { Prose } from "../text.js";
import { useConsole, useQuery } from "../state.js";

/** Only the console of `hookspec dev` has it. */
export function FireView(): JSX.Element {
  const answer = useQuery("firing.list", {});
  return (
    <>
      <Heading title="Fire" lead="Run a hook that your plugin handles, as the host would." />
      <Loaded answer={answer}>
        {(hooks) =>
          hooks.length === 0 ? (
            <Empty>No handler is running. See your terminal.</Empty>
          ) : (
            <>
              {hooks.map((hook) => (
                <HookForm key={hook.name} {...hook} />
              ))}
            </>
          )
        }
      </Loaded>
    </>
  );
}

function HookForm({ name, kind, description, input }: FirableHook): JSX.Element {
  const { api } = useConsole();
  const [text, setText] = useState(input === undefined ? "" : JSON.stringify(input, null, 2));
  const [outcome, setOutcome] = useState<{ result?: string; error?: string }>({});

  async function fire(): Promise<void> {
    setOutcome({});
    try {
      const { result } = await api.command("firing.run", { hook: name, input: text });
      setOutcome({
        result: result === undefined ? "It ran, and gave no result." : JSON.stringify(result, null, 2),
      });
    } catch (error) {
      setOutcome({ error: (error as Error).message });
    }
  }
  return (
    <Section title={name}>
      <form class="card fire" onSubmit={(event) => (event.preventDefault(), void fire())}>
        <Prose text={description} />
        <textarea
          aria-label={`The input of ${name}, as JSON`}
          rows={Math.min(text.split("\n").length + 1, 16)}
          spellcheck={false}
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
        <div class="line">
          <button type="submit" class="primary" aria-label={`Fire ${name}`}>
            Fire
          </button>
          <Badge tone="info">{kind}</Badge>
        </div>
        {outcome.error !== undefined && <Notice tone="bad">{outcome.error}</Notice>}
        <output>{outcome.result}</output>
      </form>
    </Section>
  );
}
