import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Setting } from "../../api-types.js";
import { ApiError } from "../api.js";
import { useLeaveWarning } from "../route.js";
import { useAction, useConsole } from "../state.js";
import { type Edit, Field } from "./setting-field.js";

const keyIn = (path: string): string => path.slice(1).replaceAll("~1", "/").replaceAll("~0", "~");

/**
 * A form made from a plugin's declaration. The host checks the values, so the page holds no copy of its rules. A field
 * follows the stored value until it is edited, and only what was edited is sent.
 */
export function SettingsForm({ id, settings }: { id: string; settings: readonly Setting[] }): JSX.Element {
  const { api, announce } = useConsole();
  const { isBusy, run } = useAction();
  const form = useRef<HTMLFormElement>(null);
  const [stored, setStored] = useState(settings);
  const [edits, setEdits] = useState<ReadonlyMap<string, Edit>>(new Map());
  const [errors, setErrors] = useState<ReadonlyMap<string, string>>(new Map());
  const changed = stored.filter(({ key }) => edits.has(key));
  useLayoutEffect(() => setStored(settings), [settings]);
  useEffect(() => {
    if (errors.size > 0) form.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
  }, [errors]);
  useLeaveWarning(changed.some(({ key, value }) => edits.get(key)?.value !== value));

  function edit({ key, value }: Setting, next: Omit<Edit, "from"> | undefined): void {
    setEdits((before) => {
      const after = new Map(before);
      if (next) after.set(key, { from: value, ...before.get(key), ...next });
      else after.delete(key);
      return after;
    });
  }
  async function save(): Promise<string | undefined> {
    // A box that was never ticked looks like a "no", and so is one.
    const unticked = stored.filter(
      ({ field, value, isHidden }) =>
        field.type === "boolean" && field.required && value === undefined && !isHidden,
    );
    const values = Object.fromEntries([
      ...unticked.map(({ key }) => [key, false] as const),
      ...changed.map(({ key }) => [key, edits.get(key)?.value] as const),
    ]);
    let saved: Setting[];
    try {
      saved = await api.command("settings.save", { id, values });
    } catch (error) {
      const issues = error instanceof ApiError ? error.issues : [];
      const faults = new Map(issues.map(({ path, message }) => [keyIn(path), message]));
      setErrors(faults);
      if (stored.some(({ key }) => faults.has(key))) return undefined;
      throw error;
    }
    setStored(saved);
    // What was typed meanwhile stays.
    setEdits((now) => new Map([...now].filter(([key, each]) => edits.get(key) !== each)));
    setErrors(new Map());
    const unfit = saved.filter(({ fault, isUnreadable }) => fault ?? isUnreadable);
    if (unfit.length === 0) return "Saved the settings.";
    const titles = unfit.map(({ key, field }) => field.title ?? key).join(", ");
    announce(
      `${changed.length > 0 ? "Your changes are stored, but the" : "The"} plugin still cannot read: ${titles}.`,
      "bad",
    );
    return undefined;
  }
  return (
    <form
      ref={form}
      class="card settings"
      noValidate
      onSubmit={(event) => (event.preventDefault(), run(save))}
    >
      {stored.map((setting) => (
        <Field
          key={setting.key}
          setting={setting}
          edit={edits.get(setting.key)}
          error={errors.get(setting.key)}
          onEdit={(next) => edit(setting, next)}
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
