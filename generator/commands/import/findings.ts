import { diagnose, type Diagnostic, type Place } from "../../diagnostics/diagnostics.js";

/** Something that knows where it was written. */
export interface Located {
  place(part?: "key" | "value"): Place;
}

interface Group {
  readonly code: "import-dropped" | "import-changed";
  readonly what: string;
  readonly help: string;
  readonly places: Set<Located>;
}

/** What an import has to tell its user. Like losses are told once, since a large document has thousands. */
export class Findings {
  readonly #groups = new Map<string, Group>();
  readonly #singles = new Map<string, Diagnostic>();

  /** Records a diagnostic. One that is met again, through a second reference, is kept once. */
  add(...diagnostics: readonly Diagnostic[]): void {
    for (const each of diagnostics) {
      this.#singles.set(JSON.stringify([each.file, each.line, each.column, each.message]), each);
    }
  }

  /** The file cannot be imported at all. */
  refuse(reason: string, help: string, place: Partial<Place>): void {
    this.add(diagnose("import-refused", { reason, help }, place));
  }

  /** Something has no counterpart in the catalog. `what` completes "Dropped …". */
  drop(what: string, help: string, at: Located): void {
    this.#join("import-dropped", what, help, at);
  }

  /** Something means more or less than it did. `what` is a sentence without its full stop. */
  change(what: string, help: string, at: Located): void {
    this.#join("import-changed", what, help, at);
  }

  /** Something goes by another name in the catalog. */
  rename(what: string, from: string, to: string, reason: string, place: Place): void {
    this.add(diagnose("import-renamed", { what, from, to, reason }, place));
  }

  /** Everything recorded so far. */
  diagnostics(): Diagnostic[] {
    const grouped = [...this.#groups.values()].map(({ code, what, help, places }) => {
      const [first] = places;
      return diagnose(code, { what, help, places: places.size }, first?.place("key"));
    });
    return [...grouped, ...this.#singles.values()];
  }

  #join(code: Group["code"], what: string, help: string, at: Located): void {
    const group = this.#groups.get(what) ?? { code, what, help, places: new Set() };
    this.#groups.set(what, group);
    group.places.add(at);
  }
}
