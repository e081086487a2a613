import type { JSX } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import type { Setting } from "../../api-types.js";
import { ApiError } from "../api.js";
import { useAction, useConsole } from "../state.js";
import { Icon } from "./icon.js";
import { capitalised } from "./text.js";

/** By key, for the fields that were changed. `null` deletes a value. */
type Edits = ReadonlyMap<string, unknown>;

const keyIn = (path: string): string => path.slice(1).replaceAll("~1", "/").replaceAll("~0", "~");

/** A form made from a plugin's declaration. The host checks the values, so the page holds no copy of its rules. */
export function SettingsForm({ id, settings }: { id: string; settings: readonly Setting[] }): JSX.Element {
  const { api } = useConsole();
  const { isBusy, run } = useAction();
  const form = useRef<HTMLFormElement>(null);
  const [edits, setEdits] = useState<Edits>(new Map());
  const [errors, setErrors] = useState<ReadonlyMap<string, string>>(new Map());
  const [saved, setSaved] = useState({ settings, count: 0 });
  useEffect(() => form.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus(), [errors]);

  function edit(key: string, value: unknown): void {
    setEdits((before) => new Map(before).set(key, value));
  }
  async function save(): Promise<string | undefined> {
    // A required field that was never filled in gets its error too.
    const unset = saved.settings.filter(
      ({ field, value, isHidden }) => field.required && value === undefined && !isHidden,
    );
    const blanks = unset.map(
      ({ key, field }) =>
        [key, field.type === "boolean" ? false : field.type === "string" ? "" : null] as const,
    );
    const given = [...edits].filter(([, value]) => value !== undefined);
    try {
      const values = Object.fromEntries([...blanks, ...given]);
      setSaved({ settings: await api.command("settings.save", { id, values }), count: saved.count + 1 });
    } catch (error) {
      const issues = error instanceof ApiError ? error.issues : [];
      const faults = new Map(issues.map(({ path, message }) => [keyIn(path), message]));
      setErrors(faults);
      if (saved.settings.some(({ key }) => faults.has(key))) return undefined;
      throw error;
    }
    setEdits(new Map());
    setErrors(new Map());
    return "Saved the settings.";
  }
  return (
    <form
      ref={form}
      class="card settings"
      noValidate
      onSubmit={(event) => (event.preventDefault(), run(save))}
    >
      {saved.settings.map((setting) => (
        <Field
          key={`${saved.count} ${setting.key}`}
          setting={setting}
          edited={edits.get(setting.key)}
          error={errors.get(setting.key)}
          onEdit={(value) => edit(setting.key, value)}
        />
      ))}
      <div class="actions">
        <span class="why bad" role="alert">
          {errors.size > 0 && "Nothing was saved."}
        </span>
        <button type="submit" class="primary" aria-disabled={isBusy}>
          Save settings
        </button>
      </div>
    </form>
  );
}

interface FieldProps {
  readonly setting: Setting;
  readonly edited: unknown;
  readonly error: string | undefined;
  /** `undefined` leaves the stored value as it is. */
  readonly onEdit: (value: unknown) => void;
}

function Field(props: FieldProps): JSX.Element {
  const { key, field, isUnreadable } = props.setting;
  const unreadable = isUnreadable && "the host cannot decrypt the stored value. Enter it again";
  const error = props.error ?? (props.edited === undefined ? unreadable : undefined);
  const id = useId();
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
        <p id={`${id}-error`} class="why bad">
          {error && `${capitalised(error)}.`}
        </p>
      </div>
    </div>
  );
}

type ControlProps = FieldProps & { readonly common: object };

function Control(props: ControlProps): JSX.Element {
  const { setting, onEdit, common } = props;
  const { field, value } = setting;
  if (field.type === "string" && field.secret) return <Secret {...props} />;
  if (field.enum) {
    const choices: readonly (string | number | boolean)[] = field.enum;
    const chosen = choices.indexOf((props.edited === undefined ? value : props.edited) as string);
    return (
      <select
        {...common}
        value={chosen}
        onChange={({ currentTarget }) => onEdit(choices[Number(currentTarget.value)] ?? null)}
      >
        {(field.default === undefined || chosen < 0) && <option value={-1}>Not set</option>}
        {choices.map((choice, index) => (
          <option key={index} value={index}>
            {String(choice)}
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
        defaultChecked={value === true}
        onChange={({ currentTarget }) => onEdit(currentTarget.checked)}
      />
    );

  const isText = field.type === "string";
  function parsed(text: string): unknown {
    if (isText) return text === "" && field.default === undefined ? null : text;
    if (text.trim() === "") return null;
    // What is no number goes as it was typed, for the host to refuse.
    return Number.isFinite(Number(text)) ? Number(text) : text;
  }
  return (
    <input
      {...common}
      type="text"
      class={isText ? "" : "number"}
      defaultValue={typeof value === "string" ? value : (JSON.stringify(value) ?? "")}
      placeholder={isText ? examples[field.format ?? ""] : field.default?.toString()}
      onInput={({ currentTarget }) => onEdit(parsed(currentTarget.value))}
    />
  );
}

const examples: Readonly<Record<string, string>> = {
  email: "name@example.com",
  url: "https://",
  date: "YYYY-MM-DD",
  "date-time": "YYYY-MM-DDThh:mm:ssZ",
};

/** A secret can be replaced or removed, and never read. */
function Secret({ setting: { isHidden, isUnreadable }, edited, onEdit, common }: ControlProps): JSX.Element {
  const isRemoved = edited === null;
  const state = isRemoved
    ? "It will be removed when you save."
    : `A value is stored.${isUnreadable ? "" : " Only the plugin can read it."}`;
  return (
    <>
      <input
        {...common}
        type="password"
        autocomplete="new-password"
        value={typeof edited === "string" ? edited : ""}
        placeholder={isHidden ? "Type to replace it" : "Not set"}
        onInput={({ currentTarget }) => onEdit(currentTarget.value || undefined)}
      />
      {isHidden && (
        <p class="secret">
          <Icon name="lock" />
          <span>{state}</span>
          <button type="button" class="link" onClick={() => onEdit(isRemoved ? undefined : null)}>
            {isRemoved ? "Keep" : "Remove"}
          </button>
        </p>
      )}
    </>
  );
}
