import { digestOf } from "../contract/digest.js";
import { askedBy, beyond, byGrant } from "../host/api/grants.js";
import type { ExtensionHost, Release, Standing, TenantState } from "../host/extension.js";
import { Refusal } from "../transports/http/refusal.js";
import type { Asking, Identity, Review } from "./review-types.js";

/** What a tenant would agree to by enabling a release. */
export async function reviewOf(
  { catalog, standingsIn }: Pick<ExtensionHost, "catalog" | "standingsIn">,
  state: TenantState,
  release: Release,
): Promise<Review> {
  const standings = standingsIn(state);
  const required = new Set(release.requires.keys());
  for (const id of required)
    for (const next of standings.get(id)?.target?.requires.keys() ?? []) required.add(next);
  const along = [...required].flatMap((id) =>
    state.enabled.has(id) ? [] : (standings.get(id)?.target ?? []),
  );

  function askingOf(asker: Release): Asking {
    const asked = askedBy(asker);
    const had = heldBefore(asker, standings.get(asker.id));
    const added = had && beyond(asker, had);
    const nameOf = (id: string): string => standings.get(id)?.release?.plugin.name ?? id;
    const asks = byGrant((key, { describe }) =>
      [...new Set(asked[key])].map((name) => ({
        name,
        ...describe(name, { catalog: asker.scope?.catalog ?? catalog, caller: asker.caller, nameOf }),
        isNew: added?.[key]?.includes(name) ?? false,
      })),
    );
    return { ...identityOf(asker), asks };
  }

  const requests = [release, ...along].map((each) => [each.id, each.version, askedBy(each)]);
  return {
    ...askingOf(release),
    along: along.map(askingOf),
    consent: await digestOf(JSON.stringify(requests)),
  };
}

/** Throws unless `given` is the consent to exactly this review. */
export function checkConsent(review: Review, given: string): void {
  if (review.consent === given) return;
  throw new Refusal(
    409,
    "InvalidParams",
    `What ${review.id} asks for is not what was reviewed. Review it again.`,
  );
}

export function identityOf({
  plugin: { id, version, name, description, author, homepage },
}: Release): Identity {
  const texts = Object.entries({ name, description, author, homepage });
  return { id, version, ...Object.fromEntries(texts.filter(([, text]) => typeof text === "string")) };
}

/** What the requests of a release are compared with: those of the one that it follows, or else what was granted. */
function heldBefore(asker: Release, standing: Standing | undefined): Release["asks"] | undefined {
  const { release, isRunning, install } = standing ?? {};
  const earlier = release && release !== asker ? askedBy(release) : undefined;
  return (isRunning ? earlier : undefined) ?? install?.grants ?? earlier;
}
