import type { ComponentChildren, JSX } from "preact";
import type { PluginRow } from "../../api-types.js";
import { useConsole, useLinks } from "../state.js";
import { Enable } from "./plugin-controls.js";
import { isOlder, newestFirst, Pin, Unpin } from "./releases.js";
import { Time } from "../text.js";

/** Something that is wrong with a plugin. */
interface Problem {
  readonly tone: "bad" | "warn";
  readonly what: ComponentChildren;
  /** What is blocked by it, and the way out. */
  readonly next: string;
  readonly buttons?: ComponentChildren;
}

const steps: Readonly<Record<string, string>> = {
  install: "Its install step failed",
  activate: "Its activation failed",
  upgrade: "Upgrading its data failed",
};

const notUndone = "What the upgrade has written so far is not undone.";

/** Why a plugin is not running, if it should be or has failed to start. */
function stoppage(plugin: PluginRow): Problem | undefined {
  const { status, error, version, releases, pinned, pausedUntil, failedRole = "", blocks } = plugin;
  const earlier = newestFirst(releases).find((each) => isOlder(each, version));
  const back = earlier && <Pin plugin={plugin} version={earlier} label={`Go back to ${earlier}`} />;
  const buttons = (
    <>
      <Enable plugin={plugin} />
      {blocks && back}
      {pinned && <Unpin plugin={plugin} />}
    </>
  );
  const gates = blocks?.length ? ` These are refused meanwhile: ${blocks.join(", ")}.` : "";
  const blocked = blocks
    ? `It does not run, and its background work waits.${gates}`
    : "It was not enabled, and nothing is blocked.";
  const orDisable = blocks && !plugin.required ? " To go on without it, disable it." : "";

  if (pausedUntil) {
    const what = (
      <>
        It is paused, because it kept failing. It is tried again <Time at={pausedUntil} />.
      </>
    );
    return { tone: "bad", what, next: `${blocked} Mend the cause, and resume it.${orDisable}`, buttons };
  }
  if (status === "needsConsent") {
    const what = "This version asks for more than you have allowed.";
    return { tone: "warn", what, next: `${blocked} Review what it asks for.${orDisable}`, buttons };
  }
  if (status === "missing" || status === "refused") {
    const what = error ?? "It is enabled, but this host lacks its code.";
    const mend = plugin.uploaded ? "Upload a file that works." : "Ask the host's operator to mend it.";
    return { tone: "bad", what, next: `${blocked} ${mend}${orDisable}`, buttons };
  }
  if (error === undefined) return undefined;
  const step = steps[failedRole];
  const next = `${blocked} ${failedRole === "upgrade" ? `${notUndone} ` : ""}Mend the cause, and retry.${orDisable}`;
  return { tone: "bad", what: step ? `${step}: ${error}` : error, next, buttons };
}

function heldBack(plugin: PluginRow): Problem | undefined {
  const { update, version, pinned, failedRole = "" } = plugin;
  if (!update) return undefined;
  const { error } = update;
  const step = steps[failedRole];
  const why = error ? `${step ? `${step}: ` : ""}${error}` : "It asks for more than you have allowed.";
  return {
    tone: error ? "bad" : "warn",
    what: `The update to ${update.version} is held back. ${why}`,
    next: `Version ${version} still runs, so nothing is blocked.${failedRole === "upgrade" ? ` ${notUndone}` : ""}`,
    buttons: (
      <>
        <Enable plugin={plugin} />
        {pinned !== version && <Pin plugin={plugin} version={version} label={`Stay on ${version}`} />}
      </>
    ),
  };
}

function problemsOf(plugin: PluginRow): Problem[] {
  const { status, settings, failing, unsetSettings, unfitSettings } = plugin;
  const titles = (keys: readonly string[]): string =>
    keys.map((key) => settings?.[key]?.title ?? key).join(", ");
  const mend = "Until it has one, the handlers that need it may fail. Enter it under Settings.";
  const problems: (Problem | false | "" | undefined)[] = [
    stoppage(plugin),
    heldBack(plugin),
    failing && {
      tone: "bad",
      what: failing.replace(plugin.id, "It"),
      next: "It still runs, and what it handles may fail with it.",
    },
    unfitSettings && {
      tone: "warn",
      what: `Cannot read the stored value of: ${titles(unfitSettings)}.`,
      next: "The handlers that read it fail. Enter it again under Settings.",
    },
    status === "enabled" &&
      unsetSettings && { tone: "warn", what: `Needs a value for: ${titles(unsetSettings)}.`, next: mend },
  ];
  return problems.filter((each): each is Problem => Boolean(each));
}

/** What is wrong with a plugin, for a list. */
export function Why({ plugin }: { plugin: PluginRow }): JSX.Element {
  return (
    <>
      {problemsOf(plugin).map(({ tone, what }, index) => (
        <p key={index} class={`why ${tone}`}>
          {what}
        </p>
      ))}
    </>
  );
}

/** What is wrong with a plugin, what that blocks, and the buttons that mend it. */
export function Problems({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { session, route } = useConsole();
  const logs = useLinks()({ view: "plugins", plugin: plugin.id, tab: "logs", level: "error" });
  return (
    <>
      {problemsOf(plugin).map(({ tone, what, next, buttons }, index) => (
        <div key={index} class={`notice problem ${tone}`}>
          <b>{what}</b>
          <p>{next}</p>
          <div class="actions">
            {buttons}
            {tone === "bad" && session.monitor && route["tab"] !== "logs" && (
              <a href={logs}>See its errors</a>
            )}
          </div>
        </div>
      ))}
    </>
  );
}
