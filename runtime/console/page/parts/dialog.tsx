import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useAction } from "../state.js";

interface Props {
  readonly title: string;
  /** The label of the button that goes ahead. */
  readonly verb: string;
  readonly isDangerous?: boolean;
  /** Makes the change, and resolves to what to announce. */
  readonly onConfirm: () => Promise<string>;
  readonly onClose: () => void;
  readonly children: ComponentChildren;
}

/** Asks before a change. The browser's own dialog keeps the focus inside, and gives it back. */
export function Dialog({ title, verb, isDangerous, onConfirm, onClose, children }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const { isBusy, run } = useAction();
  const close = (): void => dialog.current?.close();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <h2 id={id}>{title}</h2>
      <div class="body" tabIndex={0} role="group" aria-label="Details">
        {children}
      </div>
      <div class="actions">
        <button type="button" onClick={close} autofocus>
          Cancel
        </button>
        <button
          type="button"
          class={isDangerous ? "primary danger" : "primary"}
          aria-disabled={isBusy}
          onClick={() => run(() => onConfirm().finally(close))}
        >
          {verb}
        </button>
      </div>
    </dialog>
  );
}
