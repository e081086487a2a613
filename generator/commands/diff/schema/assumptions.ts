const maxDepth = 200;

/**
 * Proves claims about recursive schemas. A claim that is met again during its own proof is taken as true, which
 * is right because every value is finite. If the claim then fails, whatever was proved on top of it is forgotten.
 */
export class Assumptions<Failure> {
  readonly #known = new Map<string, readonly Failure[]>();
  readonly #provisional: string[] = [];
  readonly #tooHard: Failure;
  #attemptsLeft: number;
  #depth = 0;

  /** `tooHard` is the failure of a claim that is nested too deeply, or comes after `maxAttempts` others. */
  constructor(tooHard: Failure, maxAttempts = Infinity) {
    this.#tooHard = tooHard;
    this.#attemptsLeft = maxAttempts;
  }

  /** The reasons why a claim fails; none if it holds. */
  prove(claim: string, attempt: () => readonly Failure[]): readonly Failure[] {
    const known = this.#known.get(claim);
    if (known) return known;
    if (this.#depth >= maxDepth || this.#attemptsLeft-- <= 0) return [this.#tooHard];

    const mark = this.#provisional.push(claim) - 1;
    this.#known.set(claim, []);
    this.#depth++;
    const failures = attempt();
    this.#depth--;
    if (failures.length > 0) {
      for (const each of this.#provisional.splice(mark)) this.#known.delete(each);
      this.#known.set(claim, failures);
    }
    return failures;
  }
}
