import type { JSX } from "preact";
import { useId } from "preact/hooks";
import type { Setting } from "../../api-types.js";
import { Icon } from "./icon.js";
import { capitalised } from "../text.js";

/** A change that is not saved yet. */
export interface Edit {
  /** `null` deletes the stored value. */
  readonly value: unknown;
  /** What was typed. */
  readonly text: string | undefined;
  /** The stored value when the editing began. */
  readonly from: unknown;
}

interface Props {
  readonly setting: Setting;
  readonly edit: Edit | undefined;
  readonly error: string | undefined;
  /** `undefined` leaves the stored value as it is. */
  readonly onEdit: (edit: Omit<Edit, "from"> | undefined) => void;
}

const deletion = { value: null, text: undefined };

const examples: Readonly<Record<string, string>> = {
  email: "name@example.com",
  url: "https://",
  date: "YYYY-MM-DD",
  "date-time": "YYYY-MM-DDThh:mm:ssZ",
};

const textOf = (value: unknown): string =>
  typeof value === "string" ? value : (JSON.stringify(value) ?? "");

/** What keeps the plugin from reading the stored value. */
function faultOf({ fault, isUnreadable, isHidden, value }: Setting): string | undefined {
  if (isUnreadable) return "the host cannot decrypt the stored value. Enter it again";
  return (
    fault && `the stored value${isHidden ? "" : `, ${JSON.stringify(value)},`} no longer fits: it ${fault}`
  );
}

export function Field(props: Props): JSX.Element {
  const { setting, edit, onEdit } = props;
  const { key, field, value, isHidden } = setting;
  const error = props.error ?? (edit ? undefined : faultOf(setting));
  const id = useId();
  const canReset =
    field.default !== undefined &&
    !isHidden &&
    (edit ? (edit.value ?? field.default) : value) !== field.default;
  return (
    <div class="field">
      <div>
        <label for={id}>{field.title ?? key}</label>
        {field.required && <small class="required">Required</small>}
        <p id={`${id}-help`}>{field.description}</p>
      </div>
      <div>
        <Control
          {...props}
          common={{ id, "aria-invalid": error !== undefined, "aria-describedby": `${id}-help ${id}-error` }}
        />
        {isHidden && <Hidden {...props} />}
        {canReset && (
          <p class="secret">
            <button type="button" class="link" onClick={() => onEdit(deletion)}>
              Reset to default
            </button>
          </p>
        )}
        {edit && edit.from !== value && (
          <p class="why warn">
            This was changed elsewhere, to {JSON.stringify(value) ?? "nothing"}. Saving replaces that.
          </p>
        )}
        <p id={`${id}-error`} class="why bad">
          {error && `${capitalised(error)}.`}
        </p>
      </div>
    </div>
  );
}

function Control({ setting, edit, onEdit, common }: Props & { readonly common: object }): JSX.Element {
  const { field, isHidden } = setting;
  const value = edit ? (edit.value ?? field.default) : setting.value;
  const choose = (chosen: unknown): void => onEdit({ value: chosen, text: undefined });
  if (field.enum) {
    const choices: readonly unknown[] = field.enum;
    const chosen = choices.indexOf(value);
    return (
      <select
        {...common}
        value={chosen}
        onChange={({ currentTarget }) => choose(choices[Number(currentTarget.value)] ?? null)}
      >
        {(field.default === undefined || chosen < 0) && <option value={-1}>Not set</option>}
        {choices.map((choice, index) => (
          <option key={index} value={index}>
            {textOf(choice)}
          </option>
        ))}
      </select>
    );
  }
  if (field.type === "boolean")
    return (
      <input
        {...common}
        type="checkbox"
        checked={value === true}
        onChange={({ currentTarget }) => choose(currentTarget.checked)}
      />
    );

  const isText = field.type === "string";
  const isSecret = isText && field.secret === true;
  const hint = isSecret
    ? "Not set"
    : textOf(field.default) || (isText ? examples[field.format ?? ""] : undefined);
  return (
    <input
      {...common}
      {...(isSecret && { type: "password" })}
      autocomplete={isSecret ? "new-password" : "off"}
      class={isText ? "" : "number"}
      value={edit?.text ?? textOf(value)}
      placeholder={isHidden ? "Type to replace it" : hint}
      onInput={({ currentTarget: { value: text } }) =>
        onEdit(text === "" && (isHidden || isSecret) ? undefined : { value: parsed(field, text), text })
      }
    />
  );
}

/** An empty field deletes the value, unless the empty text is a value that could be meant. */
function parsed(field: Setting["field"], text: string): unknown {
  if (field.type === "string") {
    const mayBeEmpty =
      field.default !== undefined && !(field.format || field.pattern || field.minLength || field.required);
    return text === "" && !mayBeEmpty ? null : text;
  }
  if (text.trim() === "") return null;
  // What is no number goes as it was typed, for the host to refuse.
  return Number.isFinite(Number(text)) ? Number(text) : text;
}

/** A value that was stored as a secret can be replaced or removed, and never read, even if the field is plain now. */
function Hidden({ setting: { field, isUnreadable }, edit, onEdit }: Props): JSX.Element {
  const isRemoved = edit?.value === null;
  const stored =
    field.type === "string" && field.secret
      ? `A value is stored.${isUnreadable ? "" : " Only the plugin can read it."}`
      : "A value is stored, and the plugin still reads it. It was a secret, so it is not shown.";
  return (
    <p class="secret">
      <Icon name="lock" />
      <span>{isRemoved ? "It will be removed when you save." : stored}</span>
      <button type="button" class="link" onClick={() => onEdit(isRemoved ? undefined : deletion)}>
        {isRemoved ? "Keep" : "Remove"}
      </button>
    </p>
  );
}
