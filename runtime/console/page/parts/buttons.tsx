import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction, type Work } from "../state.js";
import { Dialog, type Question } from "./dialog.js";

interface Labelled {
  readonly label: string;
  /** What it acts on, for those who hear the label without its row. */
  readonly of?: string;
}

/** A button that makes a change at once. */
export function ActionButton({ label, of, work }: Labelled & { readonly work: Work }): JSX.Element {
  const { isBusy, run } = useAction();
  return (
    <button
      type="button"
      aria-label={of && `${label} ${of}`}
      aria-disabled={isBusy}
      onClick={() => run(work)}
    >
      {label}
    </button>
  );
}

/** A button that asks before it makes a change. Its children are the dialog's. */
export function ConfirmButton({
  label,
  of,
  onOpen,
  ...question
}: Labelled & Question & { readonly onOpen?: () => void }): JSX.Element {
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <button
        type="button"
        class={question.isDangerous ? "danger" : ""}
        aria-label={of && `${label} ${of}`}
        onClick={() => (onOpen?.(), setAsking(true))}
      >
        {label}
      </button>
      {isAsking && <Dialog {...question} onClose={() => setAsking(false)} />}
    </>
  );
}
