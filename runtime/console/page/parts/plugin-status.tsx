import type { JSX } from "preact";
import type { PluginRow } from "../../api-types.js";
import { Badge, type Tone } from "./feedback.js";

const closed = "Whatever it guards is blocked until it runs or is disabled.";

const statuses: Readonly<Record<PluginRow["status"], { label: string; tone: Tone; why?: string }>> = {
  enabled: { label: "Enabled", tone: "good" },
  disabled: { label: "Disabled", tone: "plain" },
  installed: { label: "Installed", tone: "plain" },
  uninstalled: { label: "Not installed", tone: "plain" },
  needsConsent: {
    label: "Needs consent",
    tone: "warn",
    why: `This version asks for more than you have allowed. ${closed}`,
  },
  missing: { label: "Missing", tone: "bad", why: `It is enabled, but this host lacks its code. ${closed}` },
  refused: { label: "Refused", tone: "bad" },
};

/** Whether disabling it would change anything. */
export const shouldRun = ({ status, error, version }: PluginRow): boolean =>
  (error !== undefined && version !== "") || !["disabled", "installed", "uninstalled"].includes(status);

export function StatusBadge({ plugin: { status, error } }: { plugin: PluginRow }): JSX.Element {
  const { label, tone } = statuses[status];
  const hasFailed = error !== undefined && (tone === "good" || tone === "plain");
  return <Badge tone={hasFailed ? "bad" : tone}>{hasFailed ? "Failed" : label}</Badge>;
}

/** Why a plugin is not running, or what it still needs. */
export function Why({ plugin }: { plugin: PluginRow }): JSX.Element | null {
  const { status, error, settings, unsetSettings = [] } = plugin;
  const { why, tone } = statuses[status];
  if (error !== undefined)
    return <p class="why bad">{status === "missing" ? `${error} ${closed}` : error}</p>;
  if (why !== undefined) return <p class={`why ${tone}`}>{why}</p>;
  if (status !== "enabled" || unsetSettings.length === 0) return null;
  const titles = unsetSettings.map((key) => settings?.[key]?.title ?? key);
  return <p class="why warn">Needs a value for: {titles.join(", ")}.</p>;
}

/** Its version, author and origin, on one line. */
export function Byline({
  plugin: { version, author, uploaded, required },
}: {
  plugin: PluginRow;
}): JSX.Element {
  const parts = [
    version,
    author && `by ${author}`,
    uploaded && "Uploaded",
    required && "Required by the host",
  ];
  return <small>{parts.filter(Boolean).join(" · ")}</small>;
}
