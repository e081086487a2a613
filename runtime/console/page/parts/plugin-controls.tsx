import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { PluginRow, Review } from "../../api-types.js";
import { useAction, useConsole, useLinks } from "../state.js";
import { Consent } from "./consent.js";
import { Dialog } from "./dialog.js";
import { Icon } from "./icon.js";
import { shouldRun } from "./plugin-status.js";
import { nameOf } from "./text.js";

/** Enables a plugin, after consent, or disables it. One that should run and does not gets both. */
export function Switches({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { api } = useConsole();
  const { isBusy, run } = useAction();
  const [review, setReview] = useState<Review | undefined>(undefined);
  const { id, status, error, version, required } = plugin;
  const name = nameOf(plugin);
  const canEnable = version !== "" && status !== "refused" && (status !== "enabled" || error !== undefined);
  const label = status === "needsConsent" ? "Review" : error === undefined ? "Enable" : "Retry";

  async function ask(): Promise<undefined> {
    setReview(await api.query("plugins.review", { id }));
  }
  const disable = (): Promise<string> =>
    api.command("plugins.disable", { id }).then(() => `Disabled ${name}.`);
  const enable = ({ consent }: Review): Promise<string> =>
    api.command("plugins.enable", { id, consent }).then(() => `Enabled ${name}.`);
  return (
    <>
      {canEnable && (
        <button type="button" aria-label={`${label} ${name}`} aria-disabled={isBusy} onClick={() => run(ask)}>
          {label}
        </button>
      )}
      {shouldRun(plugin) && !required && (
        <button
          type="button"
          aria-label={`Disable ${name}`}
          aria-disabled={isBusy}
          onClick={() => run(disable)}
        >
          Disable
        </button>
      )}
      {review && (
        <Consent
          review={review}
          verb="Enable"
          onAgree={() => enable(review)}
          onClose={() => setReview(undefined)}
        />
      )}
    </>
  );
}

export function Uninstall({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { api, tenantName } = useConsole();
  const link = useLinks();
  const [isAsking, setAsking] = useState(false);
  const [deleteData, setDeleteData] = useState(false);
  const name = nameOf(plugin);

  async function uninstall(): Promise<string> {
    await api.command("plugins.uninstall", { id: plugin.id, deleteData });
    location.assign(link({ view: "plugins" }));
    return `Uninstalled ${name}.`;
  }
  return (
    <>
      <button type="button" class="danger" onClick={() => (setDeleteData(false), setAsking(true))}>
        Uninstall
      </button>
      {isAsking && (
        <Dialog
          title={`Uninstall ${name} from ${tenantName}?`}
          verb="Uninstall"
          isDangerous
          onConfirm={uninstall}
          onClose={() => setAsking(false)}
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
        </Dialog>
      )}
    </>
  );
}

/** Takes a packed plugin, new or a new version, and installs it after consent. */
export function Upload({ label, isPrimary }: { label: string; isPrimary?: boolean }): JSX.Element {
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
  async function install(file: ArrayBuffer, review: Review): Promise<string> {
    const { id } = await api.upload("uploads.install", { consent: review.consent }, file);
    location.assign(link({ view: "plugins", plugin: id }));
    return `${review.replaces ? "Updated to" : "Installed"} ${nameOf(review)} ${review.version}.`;
  }
  return (
    <>
      <button
        type="button"
        class={isPrimary ? "primary" : ""}
        aria-disabled={isBusy}
        onClick={() => picker.current?.click()}
      >
        <Icon name="upload" />
        {label}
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
          onAgree={() => install(offer.file, offer.review)}
          onClose={() => setOffer(undefined)}
        />
      )}
    </>
  );
}
