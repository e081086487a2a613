import type { JSX } from "preact";
import type { Review } from "../../api-types.js";
import { useConsole } from "../state.js";
import { Dialog } from "./dialog.js";
import { Notice } from "./feedback.js";
import { Avatar } from "./layout.js";
import { hasNew, Permissions } from "./permissions.js";
import { nameOf } from "./text.js";

interface Props {
  readonly review: Review;
  readonly verb: "Enable" | "Install" | "Update";
  readonly onAgree: () => Promise<string>;
  readonly onClose: () => void;
}

/** Says what a plugin asks for, and first what is new, before it may run. */
export function Consent({ review, verb, onAgree, onClose }: Props): JSX.Element {
  const { tenantName } = useConsole();
  const { version, author, description, replaces, along } = review;
  const name = nameOf(review);
  const title = `${verb} ${name} for ${tenantName}?`;
  return (
    <Dialog title={title} verb={`Allow and ${verb.toLowerCase()}`} onConfirm={onAgree} onClose={onClose}>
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
      {verb !== "Enable" && (
        <Notice tone={replaces && replaces.author !== author ? "warn" : "plain"}>
          {replaces &&
            replaces.author !== author &&
            `The present version is by ${replaces.author ?? "no named author"}. `}
          {replaces && "This file gets the present version's data and secrets. "}
          Nobody has checked its name or author, so use only a file whose source you know.
        </Notice>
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
