import { bridgeTransport } from "hookspec/bridge";
import { HookError } from "hookspec/client";
import { createHooksProxy } from "../../generated/client.js";
import type { TextRange } from "../../generated/types.js";
import { channelAs, overview, pane } from "./api.js";
import { byId } from "./dom.js";
import { matchesIn } from "./matches.js";

const area = byId<HTMLTextAreaElement>("text");

/** The document in the editor, and its text as it was last saved. */
export const opened = { path: null as string | null, saved: "" };

export const text = (): string => area.value;

export async function open(path: string): Promise<void> {
  const found = (await overview()).documents.find(({ id }) => id === path);
  if (!found) throw new HookError("Rejected", `There is no document ${path}.`, { reason: "NotFound" });
  show(path, found.content);
}

/** Opens the tenant's last document, or empties the editor if it has none. */
export async function openAny(): Promise<void> {
  const last = (await overview()).documents.at(-1);
  show(last?.id ?? null, last?.content ?? "");
}

function show(path: string | null, content: string): void {
  area.value = content;
  area.disabled = path === null;
  area.placeholder = path === null ? "There is no document. Press New note in the applet." : "";
  Object.assign(opened, { path, saved: area.value });
  area.dispatchEvent(new Event("opened"));
}

function select(from: number, to: number): TextRange {
  area.setSelectionRange(Math.max(0, Math.min(from, to)), Math.max(0, from, to));
  return selection();
}

const selection = (): TextRange => ({ from: area.selectionStart, to: area.selectionEnd });

/** Serves the targeted docs.* calls, whoever makes them: the applet, a script or an agent. It does until `closed`. */
export async function serveEditor(): Promise<{ closed: Promise<void> }> {
  const transport = bridgeTransport(channelAs("editor"));
  await createHooksProxy(transport).hooks.claim(
    { resource_id: "site", pane_id: pane },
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
  return transport;
}
