import type { Path } from "../model/json.js";
import { diagnose, type Diagnostic, type DiagnosticCode, type ParamsOf, type Place } from "./diagnostics.js";
import type { Span } from "./source-text.js";

type Part = "key" | "value" | Span;

/** Finds where a path was written. It may parse the file again, so it is called only for a diagnostic. */
export type Locator = (path: Path, part: Part) => Place;

/** A spot in a catalog at which diagnostics can be reported. */
export class Site {
  readonly path: Path;
  readonly #locate: Locator;
  readonly #diagnostics: Diagnostic[];
  readonly #part: Part;

  constructor(locate: Locator, diagnostics: Diagnostic[], path: Path = [], part: Part = "value") {
    this.path = path;
    this.#locate = locate;
    this.#diagnostics = diagnostics;
    this.#part = part;
  }

  /** The value some steps further in. */
  at(...steps: Path): Site {
    return new Site(this.#locate, this.#diagnostics, [...this.path, ...steps]);
  }

  /** The key of this value, or of the one some steps further in. */
  key(...steps: Path): Site {
    return new Site(this.#locate, this.#diagnostics, [...this.path, ...steps], "key");
  }

  /** A part of this value's text. */
  within(span: Span): Site {
    return new Site(this.#locate, this.#diagnostics, this.path, span);
  }

  /** Reports a diagnostic here, with the other spots that it involves. */
  report<Code extends DiagnosticCode>(code: Code, params: ParamsOf<Code>, ...others: Site[]): void {
    const [place, ...related] = [this, ...others].map((site) => site.#locate(site.path, site.#part));
    this.#diagnostics.push(diagnose(code, params, place, related));
  }
}
