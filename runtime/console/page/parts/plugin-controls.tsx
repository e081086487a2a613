import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { PluginRow, Review } from "../../api-types.js";
import { ApiError } from "../api.js";
import { useAction, useConsole, useLinks } from "../state.js";
import { ActionButton, ConfirmButton } from "./buttons.js";
import { Consent } from "./consent.js";
import { Icon } from "./icon.js";
import { shouldRun } from "./plugin-status.js";
import { nameOf } from "../text.js";

/** What enabling a plugin would do, as a button's label, if anything. */
export function enableLabel({ status, error, version, update, pausedUntil }: PluginRow): string | undefined {
  if (version === "" || status === "refused") return undefined;
  if (pausedUntil) return "Resume";
  if (status === "needsConsent" || (update && !update.error)) return "Review";
  if (error !== undefined || update) return "Retry";
  return status === "enabled" ? undefined : "Enable";
}

/** Says what a failure is a failure of. */
function failureOf(what: string, error: unknown): unknown {
  return error instanceof ApiError && !error.outage ? new ApiError(`${what}: ${error.message}`) : error;
}

/** Enables a plugin after consent. That also takes an update that is held back, and ends a pause. */
export function Enable({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { api } = useConsole();
  const [review, setReview] = useState<Review | undefined>(undefined);
  const { id, update } = plugin;
  const [name, label] = [nameOf(plugin), enableLabel(plugin)];

  async function ask(): Promise<undefined> {
    setReview(await api.query("plugins.review", { id }));
  }
  async function enable({ consent, version }: Review): Promise<string> {
    await api.command("plugins.enable", { id, consent }).catch((error: unknown) => {
      throw failureOf(`${name} was not ${update ? "updated" : "enabled"}`, error);
    });
    return update ? `Updated to ${name} ${version}.` : `Enabled ${name}.`;
  }
  return (
    <>
      {label && <ActionButton label={label} of={name} work={ask} />}
      {review && (
        <Consent
          review={update ? { ...review, replaces: plugin } : review}
          verb={update ? "Update" : "Enable"}
          onAgree={() => enable(review)}
          onClose={() => setReview(undefined)}
        />
      )}
    </>
  );
}

export function Disable({ plugin }: { plugin: PluginRow }): JSX.Element | null {
  const { api } = useConsole();
  const name = nameOf(plugin);
  const disable = (): Promise<string> =>
    api.command("plugins.disable", { id: plugin.id }).then(() => `Disabled ${name}.`);
  return shouldRun(plugin) && !plugin.required ? (
    <ActionButton label="Disable" of={name} work={disable} />
  ) : null;
}

export function Uninstall({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { api, tenantName } = useConsole();
  const link = useLinks();
  const [deleteData, setDeleteData] = useState(false);
  const name = nameOf(plugin);

  async function uninstall(): Promise<string> {
    await api.command("plugins.uninstall", { id: plugin.id, deleteData });
    location.assign(link({ view: "plugins" }));
    return `Uninstalled ${name}.`;
  }
  return (
    <ConfirmButton
      label="Uninstall"
      title={`Uninstall ${name} from ${tenantName}?`}
      verb="Uninstall"
      isDangerous
      onOpen={() => setDeleteData(false)}
      onConfirm={uninstall}
    >
      <p>
        It stops at once, and its schedules are removed.
        {plugin.uploaded && " Its file is deleted: to install it again, upload it again."}
      </p>
      <label class="check">
        <input
          type="checkbox"
          checked={deleteData}
          onChange={(event) => setDeleteData(event.currentTarget.checked)}
        />
        Also delete its data, settings and secrets. This cannot be undone.
      </label>
    </ConfirmButton>
  );
}

/** Takes a packed plugin, and installs it after consent. With `updates`, it is meant to be a release of that plugin. */
export function Upload({ updates }: { updates?: PluginRow }): JSX.Element {
  const { api } = useConsole();
  const link = useLinks();
  const { isBusy, run } = useAction();
  const picker = useRef<HTMLInputElement>(null);
  const [offer, setOffer] = useState<{ file: ArrayBuffer; review: Review } | undefined>(undefined);

  async function inspect(input: HTMLInputElement): Promise<undefined> {
    // Read once, so that what is installed is what was reviewed.
    const file = await input.files?.[0]?.arrayBuffer();
    input.value = "";
    if (file) setOffer({ file, review: await api.upload("uploads.review", {}, file) });
  }
  async function install(file: ArrayBuffer, review: Review, acceptsPublisher: boolean): Promise<string> {
    const { id, consent, version, replaces } = review;
    const open = (): void => location.assign(link({ view: "plugins", plugin: id }));
    try {
      await api.upload(
        "uploads.install",
        { consent, ...(acceptsPublisher && { acceptPublisher: "true" }) },
        file,
      );
    } catch (error) {
      // If the file was stored and did not start, its page says so, and has the way back.
      if ((await api.query("plugins.list", {})).some((each) => each.id === id)) open();
      throw failureOf(`${nameOf(review)} ${version} is not running`, error);
    }
    open();
    return `${replaces ? "Updated to" : "Installed"} ${nameOf(review)} ${version}.`;
  }
  return (
    <>
      <button
        type="button"
        class={updates ? "" : "primary"}
        aria-disabled={isBusy}
        onClick={() => isBusy || picker.current?.click()}
      >
        <Icon name="upload" />
        {updates ? "Update" : "Upload a plugin"}
      </button>
      <input
        ref={picker}
        type="file"
        hidden
        onChange={({ currentTarget }) => run(() => inspect(currentTarget))}
      />
      {offer && (
        <Consent
          review={offer.review}
          verb={offer.review.replaces ? "Update" : "Install"}
          upload={{ meantFor: updates }}
          onAgree={(acceptsPublisher) => install(offer.file, offer.review, acceptsPublisher)}
          onClose={() => setOffer(undefined)}
        />
      )}
    </>
  );
}
