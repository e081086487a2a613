import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Issue } from "../../../contract/hook-error.js";
import type { PageField } from "../../../host/api/page-types.js";
import type { SettingField } from "../../../host/api/setting-types.js";
import { type Edit, Field } from "./setting-field.js";

export type Values = Readonly<Record<string, unknown>>;

/** The message of the issue that is about a field, if any is. */
export function faultOf(key: string, issues: readonly Issue[] = []): string | undefined {
  return issues.find(({ path }) => path === `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`)?.message;
}

/** A checkbox cannot be left unset, so an optional flag with no default is a choice. */
const controlOf = (field: SettingField): SettingField =>
  field.type === "boolean" && !field.required && field.default === undefined
    ? { ...field, enum: [true, false] }
    : field;

/** A call's input as a form. The host checks it, and each issue is shown at its field. */
export function CallForm(props: {
  fields: readonly PageField[];
  issues: readonly Issue[] | undefined;
  class: string;
  onSubmit: (values: Values) => void;
  /** Its buttons. */
  children: ComponentChildren;
}): JSX.Element {
  const { fields, issues, onSubmit } = props;
  const form = useRef<HTMLFormElement>(null);
  const [edits, setEdits] = useState<ReadonlyMap<string, Edit | undefined>>(new Map());
  useEffect(
    () => form.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus(),
    [JSON.stringify(issues)],
  );

  function submit(event: Event): void {
    event.preventDefault();
    const entries = fields.map(({ key, field }) => {
      const unticked = field.type === "boolean" && field.required ? false : null;
      return [key, edits.get(key)?.value ?? field.default ?? unticked] as const;
    });
    onSubmit(Object.fromEntries(entries.filter(([, value]) => value !== null)));
  }
  return (
    <form ref={form} class={props.class} noValidate onSubmit={submit}>
      {fields.map(({ key, field }) => (
        <Field
          key={key}
          setting={{ key, field: controlOf(field), value: field.default, isHidden: false }}
          edit={edits.get(key)}
          error={faultOf(key, issues)}
          onEdit={(edit) =>
            setEdits((before) => new Map(before).set(key, edit && { ...edit, from: field.default }))
          }
        />
      ))}
      <div class="actions">{props.children}</div>
    </form>
  );
}
