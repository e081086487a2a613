import type { JSX } from "preact";
import type { Queries } from "../../api-types.js";
import { Badge, Empty, Loaded } from "../parts/feedback.js";
import { Heading } from "../parts/layout.js";
import { Prose } from "../text.js";
import { useAction, useConsole, useNames, useQuery } from "../state.js";

export function ProvidersView(): JSX.Element {
  const answer = useQuery("providers.list", {});
  return (
    <>
      <Heading
        title="Providers"
        lead="One plugin does each of these jobs. Choose among those that are enabled."
      />
      <Loaded answer={answer}>
        {(providers) =>
          providers.length === 0 ? (
            <Empty>This host has no provider hooks.</Empty>
          ) : (
            <ul class="card rows">
              {providers.map((provider) => (
                <Row key={provider.hook} {...provider} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </>
  );
}

function Row({
  hook,
  description,
  candidates,
  selected,
}: Queries["providers.list"]["output"][number]): JSX.Element {
  const { api } = useConsole();
  const names = useNames();
  const { isBusy, run } = useAction();
  const select = (plugin: string): Promise<string> =>
    api.command("providers.select", { hook, plugin }).then(() => `${names(plugin)} now provides ${hook}.`);
  return (
    <li>
      <div class="grow">
        <code class="title">{hook}</code>
        <p>
          <Prose text={description} />
        </p>
        {selected === undefined && (
          <p class="why warn">
            Whatever needs this fails until you{" "}
            {candidates.length > 0 ? "choose a plugin" : "enable a plugin that can do it"}.
          </p>
        )}
      </div>
      <div class="actions">
        {selected === undefined && <Badge tone="warn">No provider</Badge>}
        {candidates.length > 0 && (
          <select
            aria-label={`Provider of ${hook}`}
            aria-disabled={isBusy}
            value={selected ?? ""}
            onChange={({ currentTarget: { value } }) => run(() => select(value))}
          >
            {selected === undefined && (
              <option value="" disabled>
                Choose one
              </option>
            )}
            {candidates.map((id) => (
              <option key={id} value={id}>
                {names(id)}
              </option>
            ))}
          </select>
        )}
      </div>
    </li>
  );
}
