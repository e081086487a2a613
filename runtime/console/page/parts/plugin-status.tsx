import type { JSX } from "preact";
import type { PluginRow } from "../../api-types.js";
import { Badge, type Tone } from "./feedback.js";

const statuses: Readonly<Record<PluginRow["status"], readonly [label: string, tone: Tone]>> = {
  enabled: ["Enabled", "good"],
  disabled: ["Disabled", "plain"],
  installed: ["Installed", "plain"],
  uninstalled: ["Not installed", "plain"],
  needsConsent: ["Needs consent", "warn"],
  missing: ["Missing", "bad"],
  refused: ["Refused", "bad"],
};

/** Whether disabling it would change anything. */
export const shouldRun = ({ status, blocks }: PluginRow): boolean =>
  blocks !== undefined || !["disabled", "installed", "uninstalled"].includes(status);

function badgeOf({ status, error, pausedUntil, failing, unfitSettings }: PluginRow): readonly [string, Tone] {
  const [label, tone] = statuses[status];
  if (tone !== "good" && tone !== "plain") return [label, tone];
  if (pausedUntil) return ["Paused", "bad"];
  if (error !== undefined) return ["Failed", "bad"];
  if (failing) return ["Failing", "bad"];
  return unfitSettings && status === "enabled" ? ["Check settings", "warn"] : [label, tone];
}

export function StatusBadge({ plugin }: { plugin: PluginRow }): JSX.Element {
  const [label, tone] = badgeOf(plugin);
  return <Badge tone={tone}>{label}</Badge>;
}

/** Its version, author and origin, on one line. */
export function Byline({ plugin }: { plugin: PluginRow }): JSX.Element {
  const { version, pinned, author, uploaded, required } = plugin;
  const parts = [
    version,
    pinned && "Pinned",
    author && `by ${author}`,
    uploaded && "Uploaded",
    required && "Required by the host",
  ];
  return <small>{parts.filter(Boolean).join(" · ")}</small>;
}
