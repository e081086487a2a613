// The semver package would add a third to the size of a host. A test holds this to the same answers.

interface Version {
  /** Major, minor and patch, up to the first that is left out or is a wildcard. */
  readonly parts: readonly number[];
  readonly prerelease: readonly string[];
}

type Bound = readonly [operator: string, version: Version];

const syntax = /^v?(\d+|[x*])(?:\.(\d+|[x*])(?:\.(\d+|[x*])(?:-([\w.-]+))?)?)?(?:\+[\w.-]+)?$/i;

function parse(text: string): Version | undefined {
  const [all, major, minor, patch, prerelease] = syntax.exec(text) ?? [];
  if (all === undefined) return undefined;
  const numbers = [major, minor, patch, undefined].map(Number);
  const parts = numbers.slice(0, numbers.findIndex(Number.isNaN));
  return { parts, prerelease: (parts.length === 3 && prerelease?.split(".")) || [] };
}

function compare(a: Version, b: Version): number {
  for (const at of [0, 1, 2]) {
    const difference = (a.parts[at] ?? 0) - (b.parts[at] ?? 0);
    if (difference !== 0) return difference;
  }
  const [left, right] = [a.prerelease, b.prerelease];
  if (left.length === 0 || right.length === 0) return right.length - left.length;
  const at = left.findIndex((part, index) => part !== right[index]);
  const [x, y] = [left[at], right[at]];
  if (x === undefined || y === undefined) return left.length - right.length;
  const [isXNumber, isYNumber] = [x, y].map((part) => /^\d+$/.test(part));
  if (isXNumber && isYNumber) return Number(x) - Number(y);
  return isXNumber || (!isYNumber && x < y) ? -1 : 1;
}

/** Whether a text is a version that can be put in order, such as `2.1.0` or `2.1`. */
export function isVersion(text: string): boolean {
  return Boolean(parse(text)?.parts.length);
}

/** Whether one version is later than another. One that is not a version is neither later nor earlier. */
export function isNewer(version: string, than: string): boolean {
  return (
    isVersion(version) && isVersion(than) && compare(parse(version) as Version, parse(than) as Version) > 0
  );
}

/** Whether two versions have the same major, or before 1.0 the same minor. */
export function isSameSeries(a: string, b: string): boolean {
  const [left, right] = [a, b].map((text) => {
    const [major, minor = 0] = parse(text)?.parts ?? [];
    return major === undefined ? text : major || `0.${minor}`;
  });
  return left === right;
}

/** Whether a version is in a range, as npm reads one. It is `undefined` if the range cannot be read. */
export function satisfies(text: string, range: string): boolean | undefined {
  const alternatives = range.split("||").map((alternative) =>
    alternative
      .replace(/(\S+)\s+-\s+/, ">=$1 <=")
      .replace(/([<>=~^])\s+/g, "$1")
      .trim()
      .split(/\s+/)
      .flatMap((term) => boundsOf(term || "*") ?? [undefined]),
  );
  if (alternatives.flat().includes(undefined)) return undefined;
  const version = parse(text);
  return isVersion(text) && alternatives.some((bounds) => meets(version as Version, bounds as Bound[]));
}

function boundsOf(term: string): Bound[] | undefined {
  const operator = /^(?:[<>]=?|[=~^])?/.exec(term)?.[0] ?? "";
  const version = parse(term.slice(operator.length));
  if (!version) return undefined;
  const { parts } = version;
  const last = parts.length - 1;
  /** The first version past all that agree with this one up to a place. */
  const past = (at: number, prerelease = ["0"]): Version => ({
    parts: [...parts.slice(0, at), (parts[at] ?? 0) + 1],
    prerelease,
  });

  if (last < 0) return operator === "<" || operator === ">" ? [["<", { parts, prerelease: ["0"] }]] : [];
  if (operator === "^") {
    const firstNonZero = parts.findIndex(Boolean);
    return [
      [">=", version],
      ["<", past(firstNonZero < 0 ? last : firstNonZero)],
    ];
  }
  if (operator === "~")
    return [
      [">=", version],
      ["<", past(Math.min(last, 1))],
    ];
  if (last === 2 || operator === ">=") return [[operator || "=", version]];
  if (operator === ">") return [[">=", past(last, [])]];
  if (operator === "<") return [["<", { parts, prerelease: ["0"] }]];
  return operator === "<="
    ? [["<", past(last)]]
    : [
        [">=", version],
        ["<", past(last)],
      ];
}

function meets(version: Version, bounds: readonly Bound[]): boolean {
  const isWithin = ([operator, bound]: Bound): boolean => {
    const order = compare(version, bound);
    return operator.includes(order === 0 ? "=" : order < 0 ? "<" : ">");
  };
  // A prerelease counts only where the range names one of the same release.
  const namesIt = ([, bound]: Bound): boolean =>
    bound.prerelease.length > 0 &&
    compare({ ...bound, prerelease: [] }, { ...version, prerelease: [] }) === 0;
  return bounds.every(isWithin) && (version.prerelease.length === 0 || bounds.some(namesIt));
}
