import { bridgeTransport } from "hookspec/bridge";
import { HookError } from "hookspec/client";
import { createHooksProxy } from "../../generated/client.js";
import type { TextRange } from "../../generated/types.js";
import { channelAs, overview } from "./api.js";
import { byId } from "./dom.js";
import { matchesIn } from "./matches.js";

const area = byId<HTMLTextAreaElement>("text");

/** The document in the editor, and its text as it was last saved. */
export const opened = { path: null as string | null, saved: "" };

export const text = (): string => area.value;

export async function open(path: string): Promise<void> {
  const found = (await overview()).documents.find(({ id }) => id === path);
  if (!found) throw new HookError("Rejected", `There is no document ${path}.`, { reason: "NotFound" });
  area.value = found.content;
  Object.assign(opened, { path, saved: area.value });
  area.dispatchEvent(new Event("opened"));
}

function select(from: number, to: number): TextRange {
  area.setSelectionRange(Math.max(0, Math.min(from, to)), Math.max(0, from, to));
  return selection();
}

const selection = (): TextRange => ({ from: area.selectionStart, to: area.selectionEnd });

/** Serves the targeted docs.* calls of this tenant, whoever makes them: the applet, a script or an agent. */
export async function serveEditor(): Promise<void> {
  const client = createHooksProxy(bridgeTransport(channelAs("editor")));
  await client.hooks.claim(
    { resource_id: "site" },
    {
      async "docs.selectDoc"({ path }) {
        if (text() !== opened.saved)
          throw new HookError("Rejected", `Save ${opened.path} first.`, {
            reason: "UnsavedChanges",
            data: { path: opened.path },
          });
        await open(path);
        return { opened_path: path };
      },
      "docs.getOpenedFile": () => ({
        path: opened.path,
        content: text(),
        is_dirty: text() !== opened.saved,
        cursor: area.selectionEnd,
      }),
      "docs.moveCursor": ({ offset }) => ({ cursor: select(offset, offset).to }),
      "docs.getSelection": () => ({
        ...selection(),
        text: text().slice(area.selectionStart, area.selectionEnd),
      }),
      "docs.setSelection": ({ from, to }) => select(from, to),
      "docs.insertAtSelection"(insertion) {
        area.setRangeText(insertion.text, area.selectionStart, area.selectionEnd, "end");
        return { cursor: area.selectionEnd };
      },
      "docs.searchOpened": (search) => ({ matches: matchesIn(text(), search) }),
    },
  );
}
