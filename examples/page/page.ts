import { iframeChannel } from "hookspec/bridge";
import { channelAs, overview, pane, post, tenant } from "./api.js";
import { byId, element, report } from "./dom.js";
import { open, openAny, opened, serveEditor, text } from "./editor.js";

const picker = byId<HTMLSelectElement>("documents");

async function refresh(): Promise<void> {
  const now = await overview();
  const link = ({ id, name }: { id: string; name: string }): HTMLElement =>
    element("a", { href: `?tenant=${id}`, ariaCurrent: String(id === tenant), onclick: saveAndFollow }, name);
  byId("tenants").replaceChildren(...now.tenants.map(link));
  picker.replaceChildren(...now.documents.map(({ id }) => new Option(id, id, false, id === opened.path)));
  Object.assign(byId("view"), {
    href: `/sites/${tenant}/${encodeURIComponent(opened.path ?? "")}`,
    hidden: !now.documents.find(({ id }) => id === opened.path)?.published,
  });
  for (const id of ["save", "publish", "delete"]) byId<HTMLButtonElement>(id).disabled = opened.path === null;
}

function act(work: Promise<string>): void {
  void report(
    byId("status"),
    work.finally(() => refresh().catch(() => {})),
  );
}

async function save(): Promise<string> {
  const saved = text();
  const message = await post("save", { path: opened.path, text: saved });
  opened.saved = saved;
  return message;
}

const saveChanges = async (): Promise<string> => (text() === opened.saved ? "" : save());

function saveAndFollow(event: MouseEvent): void {
  if (text() === opened.saved) return;
  event.preventDefault();
  const { href } = event.currentTarget as HTMLAnchorElement;
  act(save().then((message) => (location.assign(href), message)));
}

/** The applet's messages pass through the page to a socket of its own, so it has its rights and not the editor's. */
function mountApplet(): HTMLElement {
  const frame = element("iframe", { src: `/applet.html#${pane}`, title: "Applet" });
  frame.sandbox.add("allow-scripts");
  byId("applet").append(frame);
  const ends = [iframeChannel(frame, { origin: "null" }), channelAs("applet")] as const;
  for (const [from, to] of [ends, [ends[1], ends[0]]] as const) {
    from.listen(
      (message) => typeof message === "string" && to.send(message),
      () => to.close(),
    );
  }
  return frame;
}

/** A channel does not reconnect by itself, so after a restart of the demo this makes new ones. */
async function stayConnected(): Promise<never> {
  const say = (textContent: string, className: string) =>
    Object.assign(byId("status"), { textContent, className });
  for (let isLost = false; ; isLost = true) {
    const editor = await serveEditor().catch(() => undefined);
    if (editor) {
      if (isLost) say("Connected again.", "ok");
      const frame = mountApplet();
      await editor.closed;
      frame.remove();
    }
    say("The demo has stopped. Waiting for it to start again…", "error");
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

byId("save").onclick = () => act(save());
byId("publish").onclick = () => act(save().then(() => post("publish", { path: opened.path })));
byId("delete").onclick = () =>
  act(post("delete", { path: opened.path }).then(async (message) => (await openAny(), message)));
byId("text").addEventListener("opened", () => void refresh());
picker.onchange = () => {
  const path = picker.value;
  act(saveChanges().then(async (message) => (await open(path), message)));
};
byId<HTMLInputElement>("upload").onchange = ({ target }) => {
  const [file] = (target as HTMLInputElement).files ?? [];
  if (file) act(post("upload", { name: file.name, type: file.type, size: file.size }));
};
for (const form of document.forms) {
  form.onsubmit = (event) => {
    event.preventDefault();
    act(post(form.name, { path: opened.path ?? "", ...Object.fromEntries(new FormData(form)) }));
  };
}

document.body.dataset["tenant"] = tenant;
byId<HTMLAnchorElement>("console").hash = new URLSearchParams({ tenant }).toString();

addEventListener("beforeunload", (event) => {
  if (text() !== opened.saved) event.preventDefault();
});

if ((await overview()).isKnown) {
  await openAny();
  void stayConnected();
} else {
  document.querySelector("main")?.remove();
  byId("console").remove();
  const links = (await overview()).tenants.map(({ id, name }) =>
    element("a", { href: `?tenant=${id}` }, name),
  );
  byId("tenants").replaceChildren(...links);
  Object.assign(byId("status"), {
    textContent: `There is no tenant ${tenant}. Choose one.`,
    className: "error",
  });
}
