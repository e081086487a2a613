import type { ComponentChildren, JSX } from "preact";
import { useEffect } from "preact/hooks";
import { type Outage, pageUrl } from "../api.js";
import type { Answer } from "../state.js";
import { Icon } from "./icon.js";

export type Tone = "good" | "warn" | "bad" | "info" | "plain";

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): JSX.Element {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }): JSX.Element {
  return (
    <p class={`notice ${tone}`} role={tone === "bad" ? "alert" : undefined}>
      {children}
    </p>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

/** Shows a query's data once it has come, and its failure above that. */
export function Loaded<Data>(props: {
  answer: Answer<Data>;
  children: (data: Data) => ComponentChildren;
}): JSX.Element {
  const { data, error } = props.answer;
  return (
    <>
      {error && !error.outage && <Notice tone="bad">{error.message}</Notice>}
      {data === undefined ? error === undefined && <p class="loading">Loading…</p> : props.children(data)}
    </>
  );
}

/** Says once what keeps all requests from working. It goes when one works again. */
export function OutageNotice(props: { outage: Outage; signInUrl: string | undefined }): JSX.Element {
  const { outage, signInUrl = pageUrl } = props;
  return (
    <div class="outage">
      <Notice tone="bad">
        {outage === "unreachable" ? (
          "The host cannot be reached, so this page may be out of date. It keeps trying."
        ) : (
          <>
            Your sign-in has expired.{" "}
            <a href={signInUrl} target="_blank" rel="noopener">
              Sign in again
            </a>{" "}
            in a new tab, and go on here.
          </>
        )}
      </Notice>
    </div>
  );
}

export interface Toast {
  readonly text: string;
  readonly tone: "good" | "bad";
}

const toastMs = 6000;

/** What came of the last change. A failure stays until it is dismissed. */
export function Toasts({
  toast,
  onDismiss,
}: {
  toast: Toast | undefined;
  onDismiss: () => void;
}): JSX.Element {
  useEffect(() => {
    const timer = toast?.tone === "good" ? setTimeout(onDismiss, toastMs) : undefined;
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div class="toasts" role="status">
      {toast && (
        <div class={`toast ${toast.tone}`}>
          <span>{toast.text}</span>
          <button type="button" class="quiet" aria-label="Dismiss" onClick={onDismiss}>
            <Icon name="close" />
          </button>
        </div>
      )}
    </div>
  );
}
