// Runs in a sandboxed frame. It cannot see the page, so all that it does goes through the nine docs.* calls.
import { bridgeTransport, parentChannel } from "hookspec/bridge";
import { createHooksProxy } from "../../generated/client.js";
import { byId, report } from "./dom.js";

const { docs } = createHooksProxy(bridgeTransport(parentChannel({ origin: new URL(location.href).origin })));
const resource = { resource_id: "site" };
/** The page names its own editor in this frame's address. Without that, the newest tab would answer. */
const site = { ...resource, pane_id: location.hash.slice(1) };
const field = (id: string): string => byId<HTMLInputElement>(id).value;

const tools: Record<string, () => Promise<string>> = {
  async replace() {
    const { matches } = await docs.searchOpened({ ...site, query: field("query") });
    for (const range of matches.toReversed()) {
      await docs.setSelection({ ...site, ...range });
      await docs.insertAtSelection({ ...site, text: field("replacement") });
    }
    return `Replaced ${matches.length}.`;
  },
  async search() {
    const { matches } = await docs.search({ ...resource, query: field("query"), max_results: 3 });
    return matches.map(({ path, line }) => `${path}:${line}`).join(", ") || "It is in no saved document.";
  },
  async count() {
    const text = (await docs.getSelection(site)).text || (await docs.getOpenedFile(site)).content;
    return `Words: ${text.match(/\S+/g)?.length ?? 0}.`;
  },
  async note() {
    const name = `note-${new Date().toISOString().replace(/\D/g, "")}.md`;
    const { path } = await docs.createDoc({ ...resource, path: name, content: "# A note\n\n" });
    await docs.selectDoc({ ...site, path });
    await docs.moveCursor({ ...site, offset: 10 });
    return `Opened ${path}.`;
  },
};

for (const [id, tool] of Object.entries(tools)) {
  Object.assign(byId(id), { disabled: false, onclick: () => void report(byId("result"), tool()) });
}
