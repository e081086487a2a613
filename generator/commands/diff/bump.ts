import type { Change } from "./change.js";

/** The part of a semantic version that some changes call for raising. */
export type Bump = "major" | "minor" | "patch" | "none";

/** What a catalog's version is, and what it should be. */
export interface VersionAdvice {
  /** As from 1.0.0 on. Before that, `suggested` raises the next smaller part. */
  readonly bump: Bump;
  readonly from: string;
  readonly to: string;
  /** The lowest version that suits the changes. Absent: the old version is not a semantic one. */
  readonly suggested?: string;
  /** Whether `to` is at least `suggested`. Absent: they cannot be compared. */
  readonly sufficient?: boolean;
}

export function versionAdvice(changes: readonly Change[], from: string, to: string): VersionAdvice {
  const bump = bumpFor(changes);
  const [old, now] = [numbersIn(from), numbersIn(to)];
  if (!old) return { bump, from, to };
  const place = ["major", "minor", "patch"].indexOf(raisedPart(bump, from));
  // A pre-release promises nothing yet, so the release that it leads to may hold any change.
  const stays = bump === "none" || /^[^+]*-/.test(from);
  const next = stays
    ? old
    : old.map((number, index) => (index < place ? number : index === place ? number + 1 : 0));
  const suggested = bump === "none" ? from : next.join(".");
  const lead =
    now?.map((number, index) => number - (next[index] ?? 0)).find((difference) => difference !== 0) ?? 0;
  return { bump, from, to, suggested, ...(now && { sufficient: lead >= 0 }) };
}

/** The part of `from` to raise. Below 1.0.0 the minor number marks a break, as npm's caret ranges read it. */
export function raisedPart(bump: Bump, from: string): Bump {
  if (bump === "none" || numbersIn(from)?.[0] !== 0) return bump;
  return bump === "major" ? "minor" : "patch";
}

function bumpFor(changes: readonly Change[]): Bump {
  if (changes.some(({ verdict }) => verdict !== "safe")) return "major";
  if (changes.some(({ rule }) => rule !== "reworded")) return "minor";
  return changes.length > 0 ? "patch" : "none";
}

function numbersIn(version: string): number[] | undefined {
  const match = /^v?(\d{1,15})(?:\.(\d{1,15}))?(?:\.(\d{1,15}))?(?:(?<=\.\d+)[-+][\w.+-]+)?$/.exec(version);
  return match ? [1, 2, 3].map((group) => Number(match[group] ?? 0)) : undefined;
}
