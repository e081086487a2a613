import { byPlace, diagnose, type Diagnostic, type Place } from "../../../diagnostics/diagnostics.js";

/** Something that knows where it was written. */
export interface Located {
  place(part?: "key" | "value"): Place;
}

/** What an import tells its user, in two parts. */
export interface Report {
  /** Errors, then what bears on permissions, then what changes the meaning of a hook or a schema. */
  readonly important: Diagnostic[];
  /** New names, and whatever was left out without a change of meaning. */
  readonly minor: Diagnostic[];
}

/** Each sort of finding that is told once, with a count. The report has them in this order. */
const sorts = {
  permissions: { code: "import-permissions", isImportant: true },
  loss: { code: "import-dropped", isImportant: true },
  change: { code: "import-changed", isImportant: true },
  note: { code: "import-changed", isImportant: false },
  drop: { code: "import-dropped", isImportant: false },
} as const;

interface Group {
  readonly sort: keyof typeof sorts;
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

  /** Others may use a hook than could use its source. `what` is a sentence without its full stop. */
  permissions(what: string, help: string, at: Located): void {
    this.#join("permissions", what, help, at);
  }

  /** A rule or some data has no counterpart in the catalog. `what` completes "Dropped …". */
  lose(what: string, help: string, at: Located): void {
    this.#join("loss", what, help, at);
  }

  /** Something means more or less than it did. `what` is a sentence without its full stop. */
  change(what: string, help: string, at: Located): void {
    this.#join("change", what, help, at);
  }

  /** Something is written another way, and the same values fit. `what` is a sentence without its full stop. */
  note(what: string, help: string, at: Located): void {
    this.#join("note", what, help, at);
  }

  /** Something that no value depends on has no counterpart in the catalog. `what` completes "Dropped …". */
  drop(what: string, help: string, at: Located): void {
    this.#join("drop", what, help, at);
  }

  /** Something goes by another name in the catalog. */
  rename(what: string, from: string, to: string, reason: string, place: Place): void {
    this.add(diagnose("import-renamed", { what, from, to, reason }, place));
  }

  /** Everything recorded so far. Within one sort, the most frequent comes first. */
  report(): Report {
    const singles = [...this.#singles.values()].sort(byPlace);
    const groups = [...this.#groups.values()].sort((a, b) => b.places.size - a.places.size);
    const report: Report = { important: singles.filter(({ severity }) => severity === "error"), minor: [] };
    for (const [sort, { code, isImportant }] of Object.entries(sorts)) {
      for (const { what, help, places } of groups.filter((group) => group.sort === sort)) {
        const [first] = places;
        const diagnostic = diagnose(code, { what, help, places: places.size }, first?.place("key"));
        report[isImportant ? "important" : "minor"].push(diagnostic);
      }
    }
    return { ...report, minor: [...report.minor, ...singles.filter(({ severity }) => severity !== "error")] };
  }

  #join(sort: Group["sort"], what: string, help: string, at: Located): void {
    const group = this.#groups.get(what) ?? { sort, what, help, places: new Set() };
    this.#groups.set(what, group);
    group.places.add(at);
  }
}
