import { isFields } from "../../validation/fields.js";
import { checkedLimit } from "../wire/limits.js";
import { checkedOrigin } from "../wire/origin.js";
import { channelOf, type Channel } from "./channel.js";
import { lateChannel } from "./late-channel.js";

// The handshake works whoever starts first: the page knocks, the frame says hello when it starts and when it
// hears a knock, and the page answers the first hello with a port. All else goes through that port.
type Step = "knock" | "hello" | "port";

const step = (type: Step): object => ({ hookspec: 1, type });

function isStep(event: MessageEvent, type: Step, source: Window | null, origin: string): boolean {
  const data: unknown = event.data;
  const isFromPeer = source !== null && event.source === source && event.origin === origin;
  return isFromPeer && isFields(data) && data.hookspec === 1 && data.type === type;
}

/**
 * The page's end of an iframe. `origin` is that of the frame's document: `"null"` if it is sandboxed without
 * `allow-same-origin`. It connects once, and closes when the frame is removed or its document goes.
 */
export function iframeChannel(frame: HTMLIFrameElement, options: { readonly origin: string }): Channel {
  const origin = checkedOrigin("origin of iframeChannel", options?.origin);
  const page = frame.ownerDocument.defaultView as Window;
  let mounted = frame.contentWindow;

  const observer = new MutationObserver(() => {
    if (mounted && frame.contentWindow !== mounted) late.end();
    else watch();
  });
  const watch = (): void => {
    mounted = frame.contentWindow;
    observer.observe(frame.ownerDocument, { childList: true, subtree: true });
    // Changes inside a shadow root are not reported to the document.
    for (let root = frame.getRootNode(); root instanceof ShadowRoot; root = root.host.getRootNode()) {
      observer.observe(root, { childList: true, subtree: true });
    }
  };
  const onMessage = (event: MessageEvent): void => {
    if (!isStep(event, "hello", frame.contentWindow, origin)) return;
    page.removeEventListener("message", onMessage);
    watch();
    const { port1, port2 } = new MessageChannel();
    // An opaque origin cannot be named as a target.
    frame.contentWindow?.postMessage(step("port"), origin === "null" ? "*" : origin, [port2]);
    late.connect(channelOf(port1));
  };
  const late = lateChannel(() => {
    observer.disconnect();
    page.removeEventListener("message", onMessage);
  });

  watch();
  page.addEventListener("message", onMessage);
  mounted?.postMessage(step("knock"), "*");
  return late.channel;
}

/**
 * The frame's end of an iframe. `origin` is that of the page that embeds it. If that page has not answered
 * within `timeout` ms (default: 10,000), the channel closes.
 */
export function parentChannel(options: {
  readonly origin: string;
  readonly timeout?: number | undefined;
}): Channel {
  const origin = checkedOrigin("origin of parentChannel", options?.origin);
  const timeout = checkedLimit("timeout", options.timeout ?? 10_000);
  const hello = (): void => parent.postMessage(step("hello"), origin === "null" ? "*" : origin);

  const onMessage = (event: MessageEvent): void => {
    if (isStep(event, "knock", parent, origin)) hello();
    const [port] = event.ports;
    if (!port || !isStep(event, "port", parent, origin)) return;
    stopWaiting();
    late.connect(channelOf(port));
  };
  // Browsers do not tell a port that its other end has gone, so the frame says so itself.
  const onHide = (event: PageTransitionEvent): void => {
    if (!event.persisted) late.end();
  };
  const stopWaiting = (): void => {
    clearTimeout(timer);
    removeEventListener("message", onMessage);
  };
  const late = lateChannel(() => {
    stopWaiting();
    removeEventListener("pagehide", onHide);
  });
  const timer = setTimeout(() => late.end(), Math.min(timeout, 2 ** 31 - 1));

  addEventListener("message", onMessage);
  addEventListener("pagehide", onHide);
  hello();
  return late.channel;
}
