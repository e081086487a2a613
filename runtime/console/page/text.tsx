import type { JSX } from "preact";

/** The first paragraph of a catalog's description, with its code spans. Links and emphasis keep only their text. */
export function Prose({ text }: { text: string }): JSX.Element {
  const [paragraph = ""] = text.split(/\n\s*\n/);
  const plain = paragraph.replace(/\[([^[\]]*)\]\([^()]*\)/g, "$1").replace(/\*\*([^*]+)\*\*/g, "$1");
  return <>{plain.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? <code>{part}</code> : part))}</>;
}

const units = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
  ["second", 1],
] as const;
const relative = new Intl.RelativeTimeFormat("en", { numeric: "auto" });

/** How long ago, or in how long. The exact time is its tooltip. */
export function Time({ at }: { at: string }): JSX.Element {
  const seconds = (Date.parse(at) - Date.now()) / 1000;
  const [unit, size] = units.find(([, each]) => Math.abs(seconds) >= each) ?? units[3];
  return (
    <time dateTime={at} title={new Date(at).toLocaleString()}>
      {relative.format(Math.trunc(seconds / size), unit)}
    </time>
  );
}

export function durationOf(ms: number): string {
  if (ms >= 120_000) return `${Number((ms / 60_000).toFixed(1))} min`;
  if (ms >= 1000) return `${Number((ms / 1000).toFixed(1))} s`;
  return `${Number(ms.toFixed(ms < 1 ? 2 : ms < 10 ? 1 : 0))} ms`;
}

/** As in "1 run" and "1,200 runs". */
export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** A key's fingerprint, in groups that can be compared by eye. It is copied without gaps. */
export function Fingerprint({ of }: { of: string }): JSX.Element {
  return (
    <code class="fingerprint">
      {of.match(/.{1,8}/g)?.map((group, index) => (
        <span key={index}>{group}</span>
      ))}
    </code>
  );
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const nameOf = ({ id, name }: { id: string; name?: string }): string => name?.trim() || id;
