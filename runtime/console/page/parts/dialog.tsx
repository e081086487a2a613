import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useAction, type Work } from "../state.js";

export interface Question {
  readonly title: string;
  /** The label of the button that goes ahead. */
  readonly verb: string;
  readonly isDangerous?: boolean;
  /** Something in the dialog has to be done first. */
  readonly isBlocked?: boolean;
  readonly onConfirm: Work;
  readonly children: ComponentChildren;
}

/**
 * Asks before a change. The browser's own dialog keeps the focus inside, and gives it back. A change that has been sent
 * cannot be called back, so from then on the dialog shows progress and cannot be cancelled.
 */
export function Dialog(props: Question & { readonly onClose: () => void }): JSX.Element {
  const { title, verb, isDangerous, isBlocked = false, onConfirm, onClose, children } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const { isBusy, run } = useAction();
  const isClosed = useRef(false);
  // The browser's own event comes a frame later, when the next dialog may be open already.
  function close(): void {
    if (isClosed.current) return;
    isClosed.current = true;
    dialog.current?.close();
    onClose();
  }
  function hold(event: Event): void {
    if (isBusy) event.preventDefault();
  }
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      aria-labelledby={id}
      onClose={close}
      onCancel={hold}
      // A browser lets a page refuse only the first of several cancellations.
      onKeyDown={(event) => event.key === "Escape" && hold(event)}
    >
      <h2 id={id}>{title}</h2>
      <div class="body" tabIndex={0} role="group" aria-label="Details">
        {children}
      </div>
      <div class="actions">
        <span role="status">{isBusy && "Working. This can no longer be cancelled."}</span>
        <button type="button" hidden={isBusy} onClick={close} autofocus>
          Cancel
        </button>
        <button
          type="button"
          class={isDangerous ? "primary danger" : "primary"}
          disabled={isBlocked}
          aria-disabled={isBusy}
          onClick={() => run(() => onConfirm().finally(close))}
        >
          {verb}
        </button>
      </div>
    </dialog>
  );
}
