// Controls whose values are kept in the address, each under its `name`.
import type { JSX } from "preact";
import { useConsole, useLinks } from "../state.js";

interface Filter {
  readonly name: string;
  readonly label: string;
}

/** Values and their labels. The first has the value "", and filters nothing out. */
type Options = readonly (readonly [value: string, label: string])[];

/** Another filter gives another list, which starts on its first page. */
function useFilter(name: string): [value: string, set: (value: string) => void] {
  const { route, filter } = useConsole();
  return [route[name] ?? "", (value) => filter({ [name]: value, cursor: undefined })];
}

export function SearchFilter({ name, label }: Filter): JSX.Element {
  const [value, set] = useFilter(name);
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onInput={(event) => set(event.currentTarget.value)}
    />
  );
}

export function SelectFilter({ name, label, options }: Filter & { options: Options }): JSX.Element {
  const [value, set] = useFilter(name);
  const all = options.some(([each]) => each === value) ? options : [...options, [value, value] as const];
  return (
    <select aria-label={label} value={value} onChange={(event) => set(event.currentTarget.value)}>
      {all.map(([each, text]) => (
        <option key={each} value={each}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function SegmentFilter({ name, label, options }: Filter & { options: Options }): JSX.Element {
  const [value, set] = useFilter(name);
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(([each, text]) => (
        <button key={each} type="button" aria-pressed={each === value} onClick={() => set(each)}>
          {text}
        </button>
      ))}
    </div>
  );
}

/** Links to a list's first page, and to the one that starts at the cursor `next`. */
export function Pager({ next }: { next: string | undefined }): JSX.Element | null {
  const { route } = useConsole();
  const link = useLinks();
  if (!next && !route["cursor"]) return null;
  return (
    <p class="pager">
      {route["cursor"] && <a href={link({ ...route, cursor: undefined })}>Newest</a>}
      {next && <a href={link({ ...route, cursor: next })}>Older</a>}
    </p>
  );
}

/** Whether any of some texts has what was typed into a `SearchFilter`. */
export const hasWords = (texts: readonly (string | undefined)[], words = ""): boolean =>
  texts.join(" ").toLowerCase().includes(words.trim().toLowerCase());
