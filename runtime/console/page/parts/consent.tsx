import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PluginRow, Review } from "../../api-types.js";
import { useConsole } from "../state.js";
import { Dialog } from "./dialog.js";
import { Notice } from "./feedback.js";
import { Avatar } from "./layout.js";
import { hasNew, Permissions } from "./permissions.js";
import { isOlder } from "./releases.js";
import { Fingerprint, nameOf } from "../text.js";

interface Props {
  readonly review: Review;
  readonly verb: "Enable" | "Install" | "Update";
  /** Set for a file. `meantFor` is the plugin whose Update button was pressed. */
  readonly upload?: { readonly meantFor: PluginRow | undefined };
  readonly onAgree: (acceptsPublisher: boolean) => Promise<string>;
  readonly onClose: () => void;
}

/** Says what a plugin asks for, and first what is new, before it may run. */
export function Consent({ review, verb, upload, onAgree, onClose }: Props): JSX.Element {
  const { tenantName } = useConsole();
  const [acceptsPublisher, setAcceptsPublisher] = useState(false);
  const { version, author, description, replaces, along, existingData } = review;
  const name = nameOf(review);
  return (
    <Dialog
      title={`${verb} ${name} for ${tenantName}?`}
      verb={`Allow and ${verb.toLowerCase()}`}
      isBlocked={existingData?.isOtherPublisher === true && !acceptsPublisher}
      onConfirm={() => onAgree(acceptsPublisher)}
      onClose={onClose}
    >
      <div class="identity">
        <Avatar name={name} />
        <div>
          <b>{name}</b>
          <small>
            Version {replaces && `${replaces.version} → `}
            {version}
            {author && ` · by ${author}`}
          </small>
          {description && <p>{description}</p>}
        </div>
      </div>
      {warningsOf(review, upload?.meantFor).map((text) => (
        <Notice key={text} tone="warn">
          {text}
        </Notice>
      ))}
      {upload && <Origin {...review} />}
      {existingData?.isOtherPublisher && (
        <div class="notice bad">
          <b>This file is not from the publisher that your data comes from.</b> The earlier file was{" "}
          <Signer publisher={existingData.publisher} />. Its releases are deleted, so you cannot go back to
          them.
          <label class="check">
            <input
              type="checkbox"
              checked={acceptsPublisher}
              onChange={(event) => setAcceptsPublisher(event.currentTarget.checked)}
            />
            I accept another publisher, and give it this plugin's data, settings and secrets.
          </label>
        </div>
      )}
      {hasNew(review) ? (
        <>
          <h3>New in this version</h3>
          <Permissions of={review} only="new" />
          <details>
            <summary>Already allowed</summary>
            <Permissions of={review} only="granted" />
          </details>
        </>
      ) : (
        <>
          <h3>{replaces ? "It asks for nothing new" : "It asks for"}</h3>
          <Permissions of={review} />
        </>
      )}
      {along.map((other) => (
        <div key={other.id}>
          <h3>{nameOf(other)} is enabled with it, and asks for</h3>
          <Permissions of={other} />
        </div>
      ))}
    </Dialog>
  );
}

/** The signs that this is not the file or the release that was meant. */
function warningsOf(review: Review, meantFor: PluginRow | undefined): string[] {
  const { id, version, author, replaces } = review;
  const isOther = meantFor && meantFor.id !== id;
  return [
    isOther &&
      `This file is another plugin (${id}), and no update of ${nameOf(meantFor)} (${meantFor.id}), which stays as it is.`,
    replaces &&
      isOlder(version, replaces.version) &&
      `This version is older than ${replaces.version}, and may not understand the data that is stored now.`,
    replaces?.version === version && `You already have version ${version}. This file takes its place.`,
    replaces &&
      replaces.author !== author &&
      `The present version is by ${replaces.author ?? "no named author"}.`,
  ].filter((text) => typeof text === "string");
}

/** Who signed a file, and which data it gets. */
function Origin({ publisher, existingData, replaces }: Review): JSX.Element {
  const isSame = publisher !== undefined && existingData?.isOtherPublisher === false;
  return (
    <Notice tone="plain">
      This file is <Signer publisher={publisher} />
      {isSame
        ? ", as the earlier one was."
        : publisher
          ? ". Compare that with the fingerprint that its author has published."
          : ". Nobody has checked its name or author, so use only a file whose source you know."}
      {replaces
        ? " It gets the present version's data and secrets."
        : existingData &&
          " It gets the data and secrets that were kept when a plugin with this id was uninstalled."}
    </Notice>
  );
}

export function Signer({ publisher }: { publisher: string | undefined }): JSX.Element {
  return publisher ? (
    <>
      signed by the key <Fingerprint of={publisher} />
    </>
  ) : (
    <>not signed</>
  );
}
