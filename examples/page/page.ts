import { iframeChannel } from "hookspec/bridge";
import { channelAs, overview, post, tenant } from "./api.js";
import { byId, element, report } from "./dom.js";
import { open, opened, serveEditor, text } from "./editor.js";

const picker = byId<HTMLSelectElement>("documents");

async function refresh(): Promise<void> {
  const now = await overview();
  const link = ({ id, name }: { id: string; name: string }): HTMLElement =>
    element("a", { href: `?tenant=${id}`, ariaCurrent: String(id === tenant) }, name);
  byId("tenants").replaceChildren(...now.tenants.map(link));
  picker.replaceChildren(...now.documents.map(({ id }) => new Option(id, id, false, id === opened.path)));
  Object.assign(byId("view"), {
    href: `/sites/${tenant}/${encodeURIComponent(opened.path ?? "")}`,
    hidden: !now.documents.find(({ id }) => id === opened.path)?.isPublished,
  });
}

function act(work: Promise<string>): void {
  void report(byId("status"), work.finally(refresh));
}

async function save(): Promise<string> {
  const saved = text();
  const message = await post("save", { path: opened.path, text: saved });
  opened.saved = saved;
  return message;
}

/** The applet's messages pass through the page to a socket of its own, so it has its rights and not the editor's. */
function mountApplet(): void {
  const frame = element("iframe", { src: "/applet.html", title: "Applet" });
  frame.sandbox.add("allow-scripts");
  byId("applet").append(frame);
  const ends = [iframeChannel(frame, { origin: "null" }), channelAs("applet")] as const;
  for (const [from, to] of [ends, [ends[1], ends[0]]] as const) {
    from.listen(
      (message) => typeof message === "string" && to.send(message),
      () => to.close(),
    );
  }
}

byId("save").onclick = () => act(save());
byId("publish").onclick = () => act(save().then(() => post("publish", { path: opened.path })));
byId("delete").onclick = () => act(post("delete", { path: opened.path }));
byId("text").addEventListener("opened", () => void refresh());
picker.onchange = () => {
  const path = picker.value;
  const kept = text() === opened.saved ? Promise.resolve("") : save();
  act(kept.then(async (message) => (await open(path), message)));
};
byId<HTMLInputElement>("upload").onchange = ({ target }) => {
  const [file] = (target as HTMLInputElement).files ?? [];
  if (file) act(post("upload", { name: file.name, type: file.type, size: file.size }));
};
for (const form of document.forms) {
  form.onsubmit = (event) => {
    event.preventDefault();
    act(post(form.name, { path: opened.path, ...Object.fromEntries(new FormData(form)) }));
  };
}

document.body.dataset["tenant"] = tenant;
byId<HTMLAnchorElement>("console").hash = new URLSearchParams({ tenant }).toString();

const first = (await overview()).documents.at(-1);
await (first ? open(first.id) : refresh());
await serveEditor();
mountApplet();
